// Finds state that firmware keeps outside HAL memory. Closures, module variables and private fields are out of
// reach of reflection, so the debugger's view of them is used, in this process and with no port open.
import { type Runtime, Session } from 'node:inspector';
import { isUsersCode } from '../io/package-files.js';

const HANDOVER = '__minislotHandover';
const MAX_OBJECTS = 5000;
type Entry = [name: string, value: unknown];

/** By the debugger's id, for each script seen so far. */
const scriptUrls = new Map<string, string>();

class Peephole {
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
    Reflect.set(globalThis, HANDOVER, target);
    const { result } = this.post<Runtime.EvaluateReturnType>('Runtime.evaluate', { expression: HANDOVER });
    const { internalProperties = [], privateProperties = [] } = this.propertiesOf(result);
    const internal = (wanted: string): Runtime.RemoteObject | undefined =>
      internalProperties.find(({ name }) => name === wanted)?.value;
    const [script, list] = [internal('[[FunctionLocation]]')?.value?.scriptId, internal('[[Scopes]]')];
    if (typeof target === 'function' && (script === undefined || !isUsersCode(this.urlOf(script)))) return undefined;
    const scopes = (list ? this.propertiesOf(list).result : []).flatMap(({ value }) =>
      value?.objectId && value.description !== 'Global' ? value : [],
    );
    if (scopes.at(-1)?.description === 'Module' && this.scriptsRead.has(script)) scopes.pop();
    this.scriptsRead.add(script);
    const variables = scopes.flatMap((scope) => this.propertiesOf(scope).result);
    return [...privateProperties, ...variables].map(({ name, value }) => [name, value && this.fetch(value)]);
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

  private fetch({ objectId, type, value, unserializableValue }: Runtime.RemoteObject): unknown {
    if (!objectId || type === 'symbol') return unserializableValue ?? value;
    this.post('Runtime.callFunctionOn', {
      objectId,
      functionDeclaration: `function () { globalThis.${HANDOVER} = this; }`,
    });
    return Reflect.get(globalThis, HANDOVER);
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

function visibleIn(target: object): Entry[] {
  if (ArrayBuffer.isView(target)) return [['contents', String(target)]];
  if (target instanceof Map || target instanceof Set) return [['contents', [...target]]];
  const fields = Object.entries(Object.getOwnPropertyDescriptors(target)).map(
    ([name, { value }]): Entry => [name, value],
  );
  const prototype = Object.getPrototypeOf(target);
  const isOwnClass = typeof target !== 'function' && ![null, Object.prototype, Array.prototype].includes(prototype);
  return isOwnClass ? [...fields, ['(class)', prototype]] : fields.filter(([name]) => name !== 'prototype');
}

/** Every plain value that the roots can reach, by its path. `isHal` says where not to look. */
export function reachableValues(roots: readonly object[], isHal: (value: object) => boolean): Map<string, unknown> {
  const values = new Map<string, unknown>();
  const objects = new Map<object, string>(roots.map((root, index) => [root, String(index)]));
  const peephole = new Peephole();
  try {
    for (const [target, path] of objects) {
      const hidden = peephole.hiddenIn(target);
      for (const [index, [name, value]] of (hidden ? [...visibleIn(target), ...hidden] : []).entries()) {
        const place = `${path}\0${index}:${name}`;
        if (Object(value) !== value) values.set(place, value);
        else if (!objects.has(value as object) && !isHal(value as object) && objects.size < MAX_OBJECTS)
          objects.set(value as object, place);
      }
    }
  } finally {
    peephole.close();
  }
  return values;
}

/** The name of something that differs between two looks, such as `count` or `cache.contents`. */
export function changedBetween(
  before: ReadonlyMap<string, unknown>,
  after: ReadonlyMap<string, unknown>,
): string | undefined {
  const path = [...after.keys(), ...before.keys()].find((place) => !Object.is(before.get(place), after.get(place)));
  const names = path
    ?.split('\0')
    .slice(1)
    .map((step) => step.replace(/^\d+:/, ''));
  return names
    ?.filter((name) => !/^(on[A-Z]\w+|\(class\)|constructor)$/.test(name))
    .slice(-3)
    .join('.');
}
