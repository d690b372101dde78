// Finds state that firmware keeps outside HAL memory, by comparing all that it can reach at two moments.
import { createHash } from 'node:crypto';
import { types } from 'node:util';
import { whole } from '../io/text/format.js';
import { type Entry, Peephole } from './peephole.js';

const MAX_VALUES = 2_000_000;
const PLAIN: readonly unknown[] = [null, Object.prototype, Array.prototype];
/** Steps of a path that say nothing to the firmware's author. */
const UNTOLD = /^(on[A-Z]\w+|\(\w+\)|constructor|\[\[\w+]])$/;

/** Every value that was reached, breadth first. `owners` gives the place of the object that holds each. */
interface Look {
  readonly names: string[];
  readonly values: unknown[];
  readonly owners: number[];
}

function bytesOf(target: object): Uint8Array | undefined {
  if (ArrayBuffer.isView(target)) return new Uint8Array(target.buffer, target.byteOffset, target.byteLength);
  if (types.isAnyArrayBuffer(target)) return new Uint8Array(target);
  return tagOf(target) === 'WebAssembly.Memory' ? bytesOf(Reflect.get(target, 'buffer')) : undefined;
}

function tagOf(target: object): string {
  return Object.prototype.toString.call(target).slice('[object '.length, -1);
}

/** A prototype has the tag of its instances, but none of their contents. */
function contentsOf(target: object): Entry[] | undefined {
  if (Object.hasOwn(target, 'constructor')) return undefined;
  const bytes = bytesOf(target);
  if (bytes) return [['contents', createHash('sha1').update(bytes).digest('hex')]];
  if (types.isMap(target)) return [...target].flat().map((item) => ['contents', item]);
  if (types.isSet(target)) return [...target].map((item) => ['contents', item]);
  if (types.isDate(target) || tagOf(target) === 'WebAssembly.Global') return [['contents', target.valueOf()]];
  return tagOf(target) === 'WebAssembly.Instance' ? [['exports', Reflect.get(target, 'exports')]] : undefined;
}

function fieldsOf(target: object): Entry[] {
  const fields = Reflect.ownKeys(target).flatMap((key): Entry[] => {
    const { value, get, set } = Object.getOwnPropertyDescriptor(target, key) ?? {};
    return (get || set ? [get, set] : [value]).map((held) => [String(key), held]);
  });
  if (typeof target === 'function') return fields.filter(([name]) => name !== 'prototype');
  const prototype = Object.getPrototypeOf(target);
  return PLAIN.includes(prototype) ? fields : [...fields, ['(class)', prototype]];
}

/** Node and test runners have globals of their own, so only those count that a function names. */
function globalsNamedIn(target: object): Entry[] {
  const words = new Set(typeof target === 'function' ? Function.prototype.toString.call(target).match(/[\w$]+/g) : []);
  return [...words].flatMap((name): Entry[] => {
    const { enumerable, value } = Object.getOwnPropertyDescriptor(globalThis, name) ?? {};
    return enumerable ? [[name, value]] : [];
  });
}

function entriesOf(target: object, peephole: Peephole): Entry[] {
  if (types.isProxy(target)) return peephole.hiddenIn(target) ?? [];
  const contents = contentsOf(target);
  if (contents) return contents;
  if (PLAIN.includes(Object.getPrototypeOf(target)) && !Object.hasOwn(target, 'constructor')) return fieldsOf(target);
  const hidden = peephole.hiddenIn(target);
  return hidden ? [...fieldsOf(target), ...hidden, ...globalsNamedIn(target)] : [];
}

export class HiddenState {
  private readonly first: Look;

  /** `isHal` says where not to look. */
  constructor(
    private readonly roots: readonly object[],
    private readonly isHal: (value: object) => boolean,
  ) {
    this.first = this.look();
  }

  /** Names something that differs from the first look, such as `count` or `cache.contents`. */
  change(): string | undefined {
    const { first } = this;
    if (first.values.length > MAX_VALUES)
      return `it can reach over ${whole(MAX_VALUES)} values, which is too many to watch. Put large tables in typed arrays`;
    const now = this.look();
    const differs = (at: number): boolean =>
      !Object.is(first.values[at], now.values[at]) || first.owners[at] !== now.owners[at];
    let at = 0;
    while (at < Math.max(first.values.length, now.values.length) && !differs(at)) at++;
    // Where one look has an entry more, that is the one whose owner comes first.
    const { names, owners } =
      (now.owners[at] ?? Number.POSITIVE_INFINITY) <= (first.owners[at] ?? Number.POSITIVE_INFINITY) ? now : first;
    if (at >= names.length) return undefined;
    const path: string[] = [];
    for (; at >= 0 && path.length < 3; at = owners[at]) if (!UNTOLD.test(names[at])) path.unshift(names[at]);
    return `\`${path.join('.')}\` changes`;
  }

  private look(): Look {
    const { roots } = this;
    const look: Look = { names: roots.map(() => '(firmware)'), values: [...roots], owners: roots.map(() => -1) };
    const seen = new Set<unknown>([globalThis]);
    const peephole = new Peephole();
    try {
      for (let at = 0; at < look.values.length && look.values.length <= MAX_VALUES; at++) {
        const target = look.values[at] as object;
        if (Object(target) !== target || seen.has(target) || this.isHal(target)) continue;
        seen.add(target);
        for (const [name, value] of entriesOf(target, peephole)) {
          look.names.push(name);
          look.values.push(value);
          look.owners.push(at);
        }
      }
    } finally {
      peephole.close();
    }
    return look;
  }
}
