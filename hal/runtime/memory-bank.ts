import type { Memory, MemorySpec } from '../memory.js';

/** Where a cell lies in the packed form of a memory. A word has no `bit`. */
export interface PackedCell {
  readonly name: string;
  readonly word: number;
  readonly bit?: number;
  readonly initial: number;
}

/** The value of a cell in the packed memory that starts at `at`. A bit is 0 or 1. */
export function readCell({ word, bit }: PackedCell, words: Int32Array, at: number): number {
  return bit === undefined ? words[at + word] : (words[at + word] >> bit) & 1;
}

export function writeCell({ word, bit }: PackedCell, words: Int32Array, at: number, value: number): void {
  words[at + word] = bit === undefined ? value : (words[at + word] & ~(1 << bit)) | (value << bit);
}

export function rowLengthOf(cells: readonly PackedCell[]): number {
  return cells.reduce((length, { word }) => Math.max(length, word + 1), 0);
}

interface MemoryCode {
  create(): Memory;
  /** Returns the `slot` cells to their initial values. */
  reset(memory: Memory): void;
  /** The name of a kept cell whose value packing would change. */
  misfit(memory: Memory): string | undefined;
  pack(memory: Memory, words: Int32Array, at: number): void;
  unpack(memory: Memory, words: Int32Array, at: number): void;
}

/** Bits come first, 32 to a word, and the words after them. */
function packedCells(spec: MemorySpec): PackedCell[] {
  const names = Object.keys(spec);
  const bits = names.filter((name) => typeof spec[name].initial === 'boolean');
  const words = names.filter((name) => typeof spec[name].initial !== 'boolean');
  return [
    ...bits.map((name, index) => ({ name, word: index >> 5, bit: index & 31 })),
    ...words.map((name, index) => ({ name, word: Math.ceil(bits.length / 32) + index })),
  ].map((cell) => ({ ...cell, initial: Number(spec[cell.name].initial) }));
}

/**
 * Memory is a plain object, because firmware touches it in every handler and a field costs one instruction.
 * Setting fields by computed name is many times slower, so the code for each declaration is generated.
 */
function generate(spec: MemorySpec): MemoryCode {
  const [fields, resets, misfits, packs, unpacks]: string[][] = [[], [], [], [], []];
  for (const { name, word, bit } of packedCells(spec)) {
    const [key, initial] = [name, spec[name].initial].map((value) => JSON.stringify(value));
    const [cell, packed] = [`m[${key}]`, `words[at + ${word}]`];
    fields.push(`${key}: ${initial}`);
    if (spec[name].lifetime === 'slot') resets.push(`${cell} = ${initial};`);
    else
      misfits.push(
        `if (${cell} !== ${bit === undefined ? `(${cell} | 0)` : `!!${cell} && ${cell} !== +!!${cell}`}) return ${key};`,
      );
    packs.push(bit === undefined ? `${packed} = ${cell};` : `${packed} ${bit ? '|=' : '='} ${cell} ? 1 << ${bit} : 0;`);
    unpacks.push(bit === undefined ? `${cell} = ${packed};` : `${cell} = (${packed} & (1 << ${bit})) !== 0;`);
  }
  // Sealed, so that a misspelt name throws where it would have become state that the HAL cannot see.
  return new Function(`return {
    create: () => Object.seal({ ${fields.join(', ')} }),
    reset(m) { ${resets.join(' ')} },
    misfit(m) { ${misfits.join(' ')} },
    pack(m, words, at) { ${packs.join(' ')} },
    unpack(m, words, at) { ${unpacks.join(' ')} },
  };`)();
}

const generated = new WeakMap<MemorySpec, MemoryCode>();

/** The memory of every node. */
export class MemoryBank {
  readonly memories: readonly Memory[];
  readonly cells: readonly PackedCell[];
  /** Words for each node in the packed form. */
  readonly rowLength: number;
  private readonly code: MemoryCode;
  /** Not packed, since a cell may hold what packing would change. */
  private powerOnMemories: readonly Memory[] = [];
  /** With a depth above 1, what each of the last `depth` slots left behind, packed. */
  readonly history: readonly Int32Array[];

  /** Slot t continues from the kept cells of slot t − `depth`, which makes each of them a shift register. */
  constructor(spec: MemorySpec, nodeCount: number, depth: number = 1) {
    this.code = generated.get(spec) ?? generate(spec);
    generated.set(spec, this.code);
    this.memories = Array.from({ length: nodeCount }, this.code.create);
    this.cells = packedCells(spec);
    this.rowLength = rowLengthOf(this.cells);
    this.history = Array.from({ length: depth > 1 ? depth : 0 }, () => this.pack());
  }

  /** Takes the memories as they stand for the power-on state, from which every chain starts. */
  notePowerOn(): void {
    this.powerOnMemories = this.memories.map((memory) => ({ ...memory }));
    for (const words of this.history) this.pack(words);
  }

  beginSlot(slot: number): void {
    const { memories, code, history } = this;
    if (history.length > 0) {
      this.pack(history[(slot + history.length - 1) % history.length]);
      this.unpack(history[slot % history.length]);
    }
    for (let node = 0; node < memories.length; node++) code.reset(memories[node]);
  }

  pack(words: Int32Array = new Int32Array(this.memories.length * this.rowLength)): Int32Array {
    const { memories, code, rowLength } = this;
    for (let node = 0; node < memories.length; node++) code.pack(memories[node], words, node * rowLength);
    return words;
  }

  /** A cell is a plain field, so it takes any value. This finds one that would not last in packed form. */
  findMisfit(): { readonly node: number; readonly cause: string } | undefined {
    for (let node = 0; node < this.memories.length; node++) {
      const name = this.code.misfit(this.memories[node]);
      if (name === undefined) continue;
      const value = String(this.memories[node][name]);
      return {
        node,
        cause: `\`${name}\` holds ${value}, but a word keeps a signed 32-bit integer and a bit true or false`,
      };
    }
    return undefined;
  }

  packNode(node: number, words: Int32Array): void {
    this.code.pack(this.memories[node], words, 0);
  }

  /** Gives a node's cells their declared values, as before `create`. */
  erase(node: number): void {
    Object.assign(this.memories[node], this.code.create());
  }

  /** Returns a node to its power-on state, in a slot that has begun. */
  reboot(node: number): void {
    const memory = Object.assign(this.memories[node], this.powerOnMemories[node]);
    for (const words of this.history) this.code.pack(memory, words, node * this.rowLength);
    this.code.reset(memory);
  }

  packPowerOn(): Int32Array {
    const words = new Int32Array(this.memories.length * this.rowLength);
    for (const [node, memory] of this.powerOnMemories.entries()) this.code.pack(memory, words, node * this.rowLength);
    return words;
  }

  unpack(words: Int32Array): void {
    const { memories, code, rowLength } = this;
    for (let node = 0; node < memories.length; node++) code.unpack(memories[node], words, node * rowLength);
  }
}
