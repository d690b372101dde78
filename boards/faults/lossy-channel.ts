import type { Medium } from '../../hal/runtime/air.js';
import { Purpose, type RunSeed, scramble, slotKeys, toUnit } from '../../hal/runtime/random.js';
import { Fate, filtered, signalKey } from './signal-filter.js';

/** Chances for each frame at each listener. */
export interface Channel {
  /** The frame is not even sensed, and so disturbs no other. */
  readonly miss: number;
  /** A frame that is sensed is not decoded. */
  readonly loss: number;
}

export function fateOn({ miss, loss }: Channel, key: number): Fate {
  if (toUnit(key) < miss) return Fate.UNSENSED;
  return toUnit(scramble(~key)) < loss ? Fate.GARBLED : Fate.CLEAN;
}

export function withChannel(medium: Medium, channel: Channel, seed: RunSeed): Medium {
  if (channel.miss === 0 && channel.loss === 0) return medium;
  const keyOf = slotKeys(seed, Purpose.CHANNEL);
  return filtered(medium, (air, listener, sender) =>
    fateOn(channel, signalKey(keyOf(air.slot), air.phase, listener, sender)),
  );
}
