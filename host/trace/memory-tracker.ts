import type { Air } from '../../hal/runtime/air.js';
import type { Bank } from '../../hal/runtime/bank.js';

export interface ChangeSink {
  onChange(node: number, word: number, value: number): void;
}

/** Finds what a step changed, by looking only at the nodes whose firmware ran. */
export class MemoryTracker {
  /** All memories, packed, as of the latest scan. */
  readonly words: Int32Array;
  private readonly row: Int32Array;

  constructor(
    private readonly bank: Bank,
    private readonly sink: ChangeSink,
  ) {
    this.words = bank.pack();
    this.row = new Int32Array(bank.rowLength);
  }

  scan(air: Air, woken: Int32Array, wokenCount: number): void {
    for (let i = 0; i < wokenCount; i++) this.scanNode(woken[i]);
    for (let i = 0; i < air.listenerCount; i++) this.scanNode(air.listeners[i]);
  }

  private scanNode(node: number): void {
    const { words, row } = this;
    this.bank.packNode(node, row);
    for (let word = 0, at = node * row.length; word < row.length; word++, at++) {
      if (words[at] === row[word]) continue;
      words[at] = row[word];
      this.sink.onChange(node, word, row[word]);
    }
  }
}
