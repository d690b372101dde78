import type { Memory } from '../memory.js';
import type { Bank } from './bank.js';
import { imageView } from './image-view.js';
import { cellValue, isBit, type PackedCell, readCell, writeCell } from './packed-cells.js';

export interface Image {
  readonly cells: readonly PackedCell[];
  /** The variables before a node has run any code. */
  readonly initial: Int32Array;
  /** Zeros in the bits that are cleared as a slot begins. */
  readonly kept: Int32Array;
  readonly depth: number;
  /** Says so if firmware has written where it has no variable. */
  findStrayWrite(): string | undefined;
}

/** The variables of compiled firmware, which are packed words to begin with. */
export class ImageBank implements Bank {
  readonly cells: readonly PackedCell[];
  readonly rowLength: number;
  readonly history: readonly Int32Array[];
  readonly rows: readonly Int32Array[];
  private readonly clearedWords: readonly number[];
  private powerOn: Int32Array;
  private views: readonly Memory[] | undefined;

  constructor(
    private readonly image: Image,
    nodeCount: number,
    private readonly words: Int32Array,
  ) {
    const { length } = image.initial;
    this.cells = image.cells;
    this.rowLength = length;
    this.powerOn = words;
    this.rows = Array.from({ length: nodeCount }, (_, node) => this.words.subarray(node * length, (node + 1) * length));
    this.history = Array.from({ length: image.depth > 1 ? image.depth : 0 }, () => this.pack());
    this.clearedWords = [...image.kept.keys()].filter((word) => image.kept[word] !== -1);
  }

  /** Made on demand, since only tests and invariants use them. */
  get memories(): readonly Memory[] {
    this.views ??= this.rows.map((row) => imageView(this.cells, row));
    return this.views;
  }

  notePowerOn(): void {
    this.powerOn = this.pack();
    for (const words of this.history) this.pack(words);
  }

  beginSlot(slot: number): void {
    const { history, words, rowLength } = this;
    if (history.length > 0) {
      this.pack(history[(slot + history.length - 1) % history.length]);
      this.unpack(history[slot % history.length]);
    }
    for (const word of this.clearedWords) {
      const mask = this.image.kept[word];
      for (let at = word; at < words.length; at += rowLength) words[at] &= mask;
    }
  }

  pack(words: Int32Array = new Int32Array(this.words.length)): Int32Array {
    words.set(this.words);
    return words;
  }

  packNode(node: number, words: Int32Array, at: number = 0): void {
    words.set(this.rows[node], at);
  }

  packPowerOn(): Int32Array {
    return this.powerOn.slice();
  }

  unpack(words: Int32Array): void {
    this.words.set(words);
  }

  keptBits(): Int32Array {
    return this.image.kept;
  }

  copyOf(node: number): Memory {
    return Object.fromEntries(this.cells.map((cell) => [cell.name, cellValue(cell, this.rows[node], 0)]));
  }

  findMisfit(): { readonly node: number; readonly cause: string } | undefined {
    const cause = this.image.findStrayWrite();
    return cause === undefined ? undefined : { node: 0, cause };
  }

  flip(node: number, bit: string): void {
    const cell = this.cells.find((one) => one.name === bit && isBit(one));
    if (cell) writeCell(cell, this.rows[node], 0, 1 - readCell(cell, this.rows[node], 0));
  }

  erase(node: number): void {
    this.rows[node].set(this.image.initial);
  }

  reboot(node: number): void {
    const at = node * this.rowLength;
    for (const words of [this.words, ...this.history]) words.set(this.powerOn.subarray(at, at + this.rowLength), at);
    this.clearSlotVariables(node);
  }

  clearSlotVariables(node: number): void {
    for (const word of this.clearedWords) this.rows[node][word] &= this.image.kept[word];
  }
}
