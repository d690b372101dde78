import type { PackedCell } from '../../../hal/runtime/packed-cells.js';
import type { Flip, PageData, PageStep } from './page-data.js';

/** All nodes' packed memories at one step. It gets to another by playing or undoing the flips in between. */
export class Memories {
  private readonly rowLength: number;
  private readonly words: Int32Array;
  /** The flips of the page, step by step, and where each slot's first step is among them. */
  private readonly history: (readonly Flip[])[] = [];
  private readonly firstSteps: number[] = [];
  private played = 0;

  constructor({ nodes, rowLength, slots }: PageData) {
    this.rowLength = rowLength;
    this.words = new Int32Array(nodes.length * this.rowLength);
    for (const { leadIn, steps } of slots) {
      if (leadIn) this.history.push(leadIn);
      this.firstSteps.push(this.history.length);
      for (const { flips } of steps) this.history.push(flips);
    }
  }

  /** A node's words after a step, or as the slot began for step −1. They hold until another step is asked for. */
  rowAfter(slotPlace: number, stepPlace: number, node: number): Int32Array {
    const wanted = this.firstSteps[slotPlace] + stepPlace + 1;
    while (this.played !== wanted) {
      const flips = this.history[this.played < wanted ? this.played++ : --this.played];
      for (const [at, bits] of flips) this.words[at] ^= bits;
    }
    return this.words.subarray(node * this.rowLength, (node + 1) * this.rowLength);
  }

  nodesChangedIn({ flips }: PageStep): number[] {
    return [...new Set(flips.map(([at]) => Math.floor(at / this.rowLength)))];
  }

  /** The nodes at which a step flips a one-bit cell. */
  nodesFlipping({ word, bit = 0 }: PackedCell, { flips }: PageStep): number[] {
    return flips
      .filter(([at, bits]) => at % this.rowLength === word && (bits >> bit) & 1)
      .map(([at]) => Math.floor(at / this.rowLength));
  }
}
