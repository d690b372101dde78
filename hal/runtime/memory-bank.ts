import type { Memory, MemorySpec } from '../memory.js';
import type { Bank } from './bank.js';
import { type MemoryCode, memoryCodeOf } from './memory-code.js';
import { elementsOf, type PackedCell, packedCells, rowLengthOf, writeCell } from './packed-cells.js';

/** Memory that firmware in TypeScript has declared. */
export class MemoryBank implements Bank {
  readonly memories: readonly Memory[];
  readonly cells: readonly PackedCell[];
  readonly rowLength: number;
  readonly history: readonly Int32Array[];
  private readonly code: MemoryCode;
  /** By node, if the MAC has arrays: the words in which they lie. They are the end of its packed row. */
  private readonly arrays: readonly Int32Array[];
  private readonly arraysAt: number;
  private readonly slotArraysAt: number;
  /** Bits and words are not packed here, since a cell may hold what packing would change. */
  private powerOnMemories: readonly Memory[] = [];
  private powerOnArrays: readonly Int32Array[] = [];

  /** Slot t continues from the kept cells of slot t − `depth`, which makes each of them a shift register. */
  constructor(
    private readonly spec: MemorySpec,
    nodeCount: number,
    depth: number = 1,
  ) {
    this.code = memoryCodeOf(spec);
    this.cells = packedCells(spec);
    this.rowLength = rowLengthOf(this.cells);
    const arrayCells = this.cells.filter(({ length }) => length !== undefined);
    this.arraysAt = arrayCells[0]?.word ?? this.rowLength;
    this.slotArraysAt = arrayCells.find(({ name }) => spec[name].lifetime === 'slot')?.word ?? this.rowLength;
    this.arrays = Array.from(
      { length: arrayCells.length > 0 ? nodeCount : 0 },
      () => new Int32Array(this.rowLength - this.arraysAt),
    );
    this.memories = Array.from({ length: nodeCount }, (_, node) => {
      const memory = this.code.create();
      for (const { name, word, width, length } of arrayCells) {
        const value = new (width === 8 ? Uint8Array : Int32Array)(
          this.arrays[node].buffer as ArrayBuffer,
          4 * (word - this.arraysAt),
          length,
        );
        Object.defineProperty(memory, name, { value, writable: false });
      }
      // Sealed, so that a misspelt name throws where it would have become state that the HAL cannot see.
      return Object.seal(memory);
    });
    this.history = Array.from({ length: depth > 1 ? depth : 0 }, () => this.pack());
  }

  notePowerOn(): void {
    const scalars = this.cells.filter(({ length }) => length === undefined);
    this.powerOnMemories = this.memories.map((memory) =>
      this.arrays.length > 0 ? Object.fromEntries(scalars.map(({ name }) => [name, memory[name]])) : { ...memory },
    );
    this.powerOnArrays = this.arrays.map((words) => words.slice());
    for (const words of this.history) this.pack(words);
  }

  beginSlot(slot: number): void {
    const { memories, code, history } = this;
    if (history.length > 0) {
      this.pack(history[(slot + history.length - 1) % history.length]);
      this.unpack(history[slot % history.length]);
    }
    for (let node = 0; node < memories.length; node++) code.reset(memories[node]);
    if (this.slotArraysAt < this.rowLength)
      for (const words of this.arrays) words.fill(0, this.slotArraysAt - this.arraysAt);
  }

  pack(words: Int32Array = new Int32Array(this.memories.length * this.rowLength)): Int32Array {
    const { memories, arrays, code, rowLength } = this;
    for (let node = 0; node < memories.length; node++) code.pack(memories[node], words, node * rowLength);
    for (let node = 0; node < arrays.length; node++) words.set(arrays[node], node * rowLength + this.arraysAt);
    return words;
  }

  packNode(node: number, words: Int32Array, at: number = 0): void {
    this.code.pack(this.memories[node], words, at);
    if (this.arrays.length > 0) words.set(this.arrays[node], at + this.arraysAt);
  }

  packPowerOn(): Int32Array {
    const { rowLength } = this;
    const words = new Int32Array(this.memories.length * rowLength);
    for (const [node, memory] of this.powerOnMemories.entries()) this.code.pack(memory, words, node * rowLength);
    for (const [node, arrays] of this.powerOnArrays.entries()) words.set(arrays, node * rowLength + this.arraysAt);
    return words;
  }

  unpack(words: Int32Array): void {
    const { memories, arrays, code, rowLength } = this;
    for (let node = 0; node < memories.length; node++) code.unpack(memories[node], words, node * rowLength);
    for (let node = 0; node < arrays.length; node++)
      arrays[node].set(words.subarray(node * rowLength + this.arraysAt, (node + 1) * rowLength));
  }

  keptBits(): Int32Array {
    const row = new Int32Array(this.rowLength);
    // All ones, and a word's sign too.
    for (const cell of elementsOf(this.cells.filter(({ name }) => this.spec[name].lifetime === 'kept')))
      writeCell(cell, row, 0, 2 ** 32 - 1);
    return row;
  }

  flip(node: number, bit: string): void {
    const memory = this.memories[node];
    if (typeof memory[bit] === 'boolean') memory[bit] = !memory[bit];
  }

  copyOf(node: number): Memory {
    const copy = { ...this.memories[node] };
    for (const [name, value] of this.arrays.length > 0 ? Object.entries(copy) : [])
      if (typeof value === 'object') copy[name] = value.slice();
    return copy;
  }

  /** A cell is a plain field, so it takes any value. This finds one that would not last in packed form. */
  findMisfit(): { readonly node: number; readonly cause: string } | undefined {
    for (let node = 0; node < this.memories.length; node++) {
      const name = this.code.misfit(this.memories[node]);
      if (name === undefined) continue;
      const value = String(this.memories[node][name]);
      return { node, cause: `\`${name}\` holds ${value}, but a word keeps a 32-bit integer and a bit true or false` };
    }
    return undefined;
  }

  erase(node: number): void {
    this.code.erase(this.memories[node]);
    this.arrays[node]?.fill(0);
  }

  reboot(node: number): void {
    const memory = Object.assign(this.memories[node], this.powerOnMemories[node]);
    this.arrays[node]?.set(this.powerOnArrays[node]);
    for (const words of this.history) this.packNode(node, words, node * this.rowLength);
    this.code.reset(memory);
    this.arrays[node]?.fill(0, this.slotArraysAt - this.arraysAt);
  }
}
