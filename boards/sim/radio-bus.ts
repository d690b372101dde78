import type { Adjacency } from '../../hal/adjacency.js';
import { type Air, BUSY, type Medium } from '../../hal/air.js';
import { Purpose, type RunSeed, scramble, slotKeys, subkey, toUnit } from '../../hal/random.js';

/** Chances for each frame at each listener. */
export interface Channel {
  /** The frame is not even sensed, and so disturbs no other. */
  readonly miss: number;
  /** A frame that is sensed is not decoded. */
  readonly loss: number;
}

/** The simulated medium: a frame reaches every node that hears its sender. It knows nothing of links. */
export class RadioBus implements Medium {
  private readonly isPerfect: boolean;
  private readonly keyOf: (slot: number) => number;

  constructor(
    /** For each node, the nodes that hear it. */
    private readonly hearers: Adjacency,
    private readonly channel: Channel,
    seed: RunSeed,
  ) {
    this.isPerfect = channel.miss === 0 && channel.loss === 0;
    this.keyOf = slotKeys(seed, Purpose.CHANNEL);
  }

  carry(air: Air): undefined {
    const { starts, items } = this.hearers;
    for (let index = 0; index < air.senderCount; index++) {
      const sender = air.senders[index];
      for (let i = starts[sender], end = starts[sender + 1]; i < end; i++) {
        if (this.isPerfect) air.reach(items[i], sender);
        else this.carryUnreliably(air, sender, items[i]);
      }
    }
  }

  /** A frame's fate depends only on when it goes from whom to whom, never on the order of senders. */
  private carryUnreliably(air: Air, sender: number, listener: number): void {
    const key = subkey(subkey(this.keyOf(air.slot), air.phase), (sender << 16) | listener);
    if (toUnit(key) < this.channel.miss) return;
    air.reach(listener, toUnit(scramble(~key)) < this.channel.loss ? BUSY : sender);
  }
}
