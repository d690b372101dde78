import type { RandomSource } from '../../../hal/runtime/random.js';
import type { Draw } from '../slot-record.js';

/** The draws of a counterexample. Changed firmware may draw more, or within less, and then gets the nearest fit. */
export class RecordedDraws implements RandomSource {
  private left: Draw[];

  constructor(
    atPowerOn: readonly Draw[],
    private readonly drawsOfSlot: (slot: number) => readonly Draw[],
  ) {
    this.left = [...atPowerOn];
  }

  beginSlot(slot: number): void {
    this.left = [...this.drawsOfSlot(slot)];
  }

  below(node: number, bound: number): number {
    const index = this.left.findIndex((draw) => draw.node === node);
    return index < 0 ? 0 : Math.min(this.left.splice(index, 1)[0].value, bound - 1);
  }

  chance(node: number, probability: number): boolean {
    const isDrawn = this.below(node, 2) === 1;
    return probability === 1 || (probability > 0 && isDrawn);
  }
}
