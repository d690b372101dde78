import type { Air, Medium } from '../../hal/runtime/air.js';
import { Purpose, type RunSeed, scramble, slotKeys, toUnit } from '../../hal/runtime/random.js';
import { Luck } from './luck.js';
import { SignalFaults, type Spoiler } from './signal-faults.js';
import { Fate } from './signal-filter.js';

/** Chances for each frame at each listener. */
export interface Channel {
  /** The frame is not even sensed, and so disturbs no other. */
  readonly miss: number;
  /** A frame that is sensed is not decoded. */
  readonly loss: number;
}

export function isLost(loss: number, key: number): boolean {
  return toUnit(scramble(~key)) < loss;
}

export class Loss implements Spoiler {
  readonly hides: boolean;
  private readonly miss: number;
  private readonly loss: number;
  private readonly luck: Luck;

  constructor({ miss, loss }: Channel, keyOf: (slot: number) => number) {
    this.hides = miss > 0;
    this.miss = miss;
    this.loss = loss;
    this.luck = new Luck(keyOf);
  }

  fateOf(air: Air, listener: number, sender: number): Fate {
    const key = this.luck.of(air, listener, sender);
    if (toUnit(key) < this.miss) return Fate.UNSENSED;
    return isLost(this.loss, key) ? Fate.GARBLED : Fate.CLEAN;
  }
}

export function withChannel(medium: Medium, channel: Channel, seed: RunSeed): Medium {
  if (channel.miss === 0 && channel.loss === 0) return medium;
  const spoiler = new Loss(channel, slotKeys(seed, Purpose.CHANNEL));
  return new SignalFaults(medium, [{ fault: { kind: 'loss', ...channel, at: 0, until: Infinity }, spoiler }]);
}
