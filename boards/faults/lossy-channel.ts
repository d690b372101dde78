import type { Medium } from '../../hal/air.js';
import { Purpose, type RunSeed, scramble, slotKeys, subkey, toUnit } from '../../hal/random.js';
import { Fate, SignalFilter } from './signal-filter.js';

/** Chances for each frame at each listener. */
export interface Channel {
  /** The frame is not even sensed, and so disturbs no other. */
  readonly miss: number;
  /** A frame that is sensed is not decoded. */
  readonly loss: number;
}

class LossyChannel extends SignalFilter {
  private readonly keyOf: (slot: number) => number;

  constructor(
    inner: Medium,
    private readonly channel: Channel,
    seed: RunSeed,
  ) {
    super(inner);
    this.keyOf = slotKeys(seed, Purpose.CHANNEL);
  }

  /** A frame's fate depends only on when it goes from whom to whom, never on the order of senders. */
  protected fateOf(listener: number, sender: number): Fate {
    const key = subkey(subkey(this.keyOf(this.air.slot), this.air.phase), (sender << 16) | listener);
    if (toUnit(key) < this.channel.miss) return Fate.UNSENSED;
    return toUnit(scramble(~key)) < this.channel.loss ? Fate.GARBLED : Fate.CLEAN;
  }
}

export function withChannel(medium: Medium, channel: Channel, seed: RunSeed): Medium {
  return channel.miss === 0 && channel.loss === 0 ? medium : new LossyChannel(medium, channel, seed);
}
