import type { Memory, MemorySpec } from '../memory.js';
import { packedCells } from './packed-cells.js';

/** It handles the bits and words of a memory. Arrays need no code of their own. */
export interface MemoryCode {
  /** The arrays are left to be filled in. */
  create(): Memory;
  erase(memory: Memory): void;
  /** Returns the `slot` cells to their initial values. */
  reset(memory: Memory): void;
  /** The name of a kept cell whose value packing would change. */
  misfit(memory: Memory): string | undefined;
  pack(memory: Memory, words: Int32Array, at: number): void;
  unpack(memory: Memory, words: Int32Array, at: number): void;
}

/**
 * Memory is a plain object, because firmware touches it in every handler and a field costs one instruction.
 * Setting fields by computed name is many times slower, so the code for each declaration is generated.
 */
function generate(spec: MemorySpec): MemoryCode {
  const [fields, erases, resets, misfits, packs, unpacks]: string[][] = [[], [], [], [], [], []];
  /** By word: the bits that make it up. */
  const flags: string[][] = [];
  for (const { name, word, bit, signAt = 32 * word + (bit ?? 0), length } of packedCells(spec)) {
    const key = JSON.stringify(name);
    const initial = length === undefined ? JSON.stringify(spec[name].initial) : 'null';
    fields.push(`${key}: ${initial}`);
    if (length !== undefined) continue;
    const [cell, packed, mask] = [`m[${key}]`, `words[at + ${word}]`, 1 << signAt];
    const isSet = `(words[at + ${signAt >> 5}] & ${mask}) !== 0`;
    erases.push(`${cell} = ${initial};`);
    flags[signAt >> 5] ??= [];
    flags[signAt >> 5].push(`(${bit === undefined ? `${cell} > 0x7fffffff` : cell} ? ${mask} : 0)`);
    if (bit === undefined) packs.push(`${packed} = ${cell};`);
    unpacks.push(`${cell} = ${bit === undefined ? `${isSet} ? ${packed} >>> 0 : ${packed}` : isSet};`);
    const fits = bit === undefined ? [`(${cell} | 0)`, `${cell} >>> 0`] : [`!!${cell}`, `+!!${cell}`];
    if (spec[name].lifetime === 'slot') resets.push(`${cell} = ${initial};`);
    else misfits.push(`if (${fits.map((form) => `${cell} !== ${form}`).join(' && ')}) return ${key};`);
  }
  packs.push(...flags.map((bits, word) => `words[at + ${word}] = ${bits.join(' | ')};`));
  return new Function(`return {
    create: () => ({ ${fields.join(', ')} }),
    erase(m) { ${erases.join(' ')} },
    reset(m) { ${resets.join(' ')} },
    misfit(m) { ${misfits.join(' ')} },
    pack(m, words, at) { ${packs.join(' ')} },
    unpack(m, words, at) { ${unpacks.join(' ')} },
  };`)();
}

const generated = new WeakMap<MemorySpec, MemoryCode>();

export function memoryCodeOf(spec: MemorySpec): MemoryCode {
  const code = generated.get(spec) ?? generate(spec);
  generated.set(spec, code);
  return code;
}
