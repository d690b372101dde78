// Closures, module variables and private fields are out of reach of reflection, so the debugger's view of them is
// used, in this process and with no port open.
import { type Runtime, Session } from 'node:inspector';
import { isUsersCode } from '../io/package-files.js';

const HANDOVER = '__minislotHandover';
/** The engine's own fields that hold a value, and those that hold a list which is made afresh for each look. */
const INTERNAL_VALUE =
  /^\[\[(TargetFunction|BoundThis|Target|Handler|PrimitiveValue|Generator(State|Receiver)|IteratorIndex)]]$/;
const INTERNAL_LIST = /^\[\[(BoundArgs|Entries)]]$/;

export type Entry = readonly [name: string, value: unknown];

/** By the debugger's id, for each script seen so far. */
const scriptUrls = new Map<string, string>();

/** Functions found to be a library's, which stays so. */
const closed = new WeakSet<object>();

export class Peephole {
  private readonly session = new Session();
  /** All functions of a script share its outermost scope, which is read once. */
  private readonly scriptsRead = new Set<string>();

  constructor() {
    this.session.connect();
  }

  close(): void {
    this.session.disconnect();
    Reflect.deleteProperty(globalThis, HANDOVER);
  }

  /** The private fields of an object, or the variables that a function can see. Nothing for a library's function. */
  hiddenIn(target: object): Entry[] | undefined {
    if (closed.has(target)) return undefined;
    Reflect.set(globalThis, HANDOVER, target);
    const { result } = this.post<Runtime.EvaluateReturnType>('Runtime.evaluate', { expression: HANDOVER });
    const { internalProperties = [], privateProperties = [] } = this.propertiesOf(result);
    const internal = (wanted: string): Runtime.RemoteObject | undefined =>
      internalProperties.find(({ name }) => name === wanted)?.value;
    const [script, list] = [internal('[[FunctionLocation]]')?.value?.scriptId, internal('[[Scopes]]')];
    const inner = internalProperties.flatMap(({ name, value }): Entry[] => {
      if (value && INTERNAL_VALUE.test(name)) return [[name, this.fetch(value)]];
      if (value && name === '[[GeneratorLocation]]') return [[name, JSON.stringify(value.value)]];
      const items = value && INTERNAL_LIST.test(name) ? this.itemsOf(value) : [];
      return (name === '[[Entries]]' ? items.flatMap((item) => this.itemsOf(item)) : items).map((item) => [
        'contents',
        this.fetch(item),
      ]);
    });
    if (typeof target === 'function' && (script === undefined || !isUsersCode(this.urlOf(script)))) {
      if (inner.length > 0) return inner;
      closed.add(target);
      return undefined;
    }
    const scopes = (list ? this.propertiesOf(list).result : []).flatMap(({ value }) =>
      value?.objectId && value.description !== 'Global' ? value : [],
    );
    if (scopes.at(-1)?.description === 'Module' && this.scriptsRead.has(script)) scopes.pop();
    this.scriptsRead.add(script);
    const variables = scopes.flatMap((scope) => this.propertiesOf(scope).result);
    const held = [...privateProperties, ...variables];
    const values = this.fetchAll(held.map(({ value }) => value));
    return [...inner, ...held.map(({ name }, index): Entry => [name, values[index]])];
  }

  private itemsOf(list: Runtime.RemoteObject): Runtime.RemoteObject[] {
    return this.propertiesOf(list).result.flatMap(({ value, enumerable }) => (value && enumerable ? value : []));
  }

  private urlOf(script: string): string {
    if (!scriptUrls.has(script)) {
      // Turning the debugger on announces every script.
      this.session.on('Debugger.scriptParsed', ({ params }) => scriptUrls.set(params.scriptId, params.url));
      this.post('Debugger.enable', {});
      this.post('Debugger.disable', {});
      this.session.removeAllListeners();
    }
    return scriptUrls.get(script) ?? '';
  }

  private propertiesOf({
    objectId,
  }: Runtime.RemoteObject): Runtime.GetPropertiesReturnType & { privateProperties?: Runtime.PropertyDescriptor[] } {
    return this.post('Runtime.getProperties', { objectId, ownProperties: true });
  }

  private fetch(remote: Runtime.RemoteObject): unknown {
    return this.fetchAll([remote])[0];
  }

  /** In one call, since each compiles its function. */
  private fetchAll(remotes: readonly (Runtime.RemoteObject | undefined)[]): unknown[] {
    const idOf = (remote?: Runtime.RemoteObject): string | undefined =>
      remote?.type === 'symbol' ? undefined : remote?.objectId;
    const objects = remotes.flatMap((remote) => idOf(remote) ?? []).map((objectId) => ({ objectId }));
    if (objects.length > 0) {
      const functionDeclaration = `function (...objects) { globalThis.${HANDOVER} = objects; }`;
      this.post('Runtime.callFunctionOn', { ...objects[0], functionDeclaration, arguments: objects });
    }
    const fetched: unknown[] = Reflect.get(globalThis, HANDOVER);
    let next = 0;
    return remotes.map((remote) => (idOf(remote) ? fetched[next++] : (remote?.unserializableValue ?? remote?.value)));
  }

  /** A session in the same thread answers before `post` returns. */
  private post<Answer>(method: string, parameters: object): Answer {
    let answer: unknown;
    this.session.post(method, parameters, (error, result) => {
      answer = error ?? result;
    });
    if (answer instanceof Error) throw answer;
    return answer as Answer;
  }
}
