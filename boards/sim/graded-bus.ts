import type { Adjacency } from '../../hal/runtime/adjacency.js';
import type { Air, Medium, Signals } from '../../hal/runtime/air.js';
import { Purpose, type RunSeed, slotKeys, toUnit } from '../../hal/runtime/random.js';
import { Luck, signalKey } from '../faults/luck.js';

/** In place of a delivery ratio: in this direction a frame is not even sensed. */
export const UNHEARD = -1;

/** How well each node is heard by each of its hearers. An edge is a place in `hearers.items`. */
export interface Grades {
  /** By edge: the chance that a lone frame is decoded. One that is not is still sensed. */
  readonly delivery: Float32Array;
  /** The chance that a frame leaves its sender at all. */
  readonly sendSuccess?: number;
  /** In order of time. */
  readonly changes?: readonly { readonly timeUs: number; readonly edge: number; readonly delivery: number }[];
}

/** A bus on which each direction has its own delivery ratio, which may change over time. */
export class GradedBus implements Medium {
  private readonly luck: Luck;
  private delivery: Float32Array;
  private applied = 0;

  constructor(
    private readonly hearers: Adjacency,
    private readonly grades: Grades,
    private readonly slotUs: number,
    seed: RunSeed,
  ) {
    this.luck = new Luck(slotKeys(seed, Purpose.PROPAGATION));
    this.delivery = grades.delivery.slice();
  }

  carry(air: Air, signals: Signals): undefined {
    const { starts, items } = this.hearers;
    const key = this.luck.in(air);
    this.moveTo(air.slot * this.slotUs);
    for (let index = 0; index < air.senderCount; index++) {
      const sender = air.senders[index];
      if (toUnit(signalKey(key, sender, sender)) >= (this.grades.sendSuccess ?? 1)) continue;
      for (let edge = starts[sender]; edge < starts[sender + 1]; edge++) {
        const delivery = this.delivery[edge];
        if (toUnit(signalKey(key, items[edge], sender)) < delivery) signals.reach(items[edge], sender);
        else if (delivery !== UNHEARD) signals.disturb(items[edge], sender);
      }
    }
  }

  private moveTo(timeUs: number): void {
    const { changes } = this.grades;
    if (!changes) return;
    // Time goes back when a snapshot is restored.
    if (this.applied > 0 && changes[this.applied - 1].timeUs > timeUs) {
      this.delivery = this.grades.delivery.slice();
      this.applied = 0;
    }
    for (; this.applied < changes.length && changes[this.applied].timeUs <= timeUs; this.applied++) {
      this.delivery[changes[this.applied].edge] = changes[this.applied].delivery;
    }
  }
}
