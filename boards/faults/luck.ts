import type { Air } from '../../hal/runtime/air.js';
import { offsetOf, subkey } from '../../hal/runtime/random.js';

/** Random bits for each signal. They depend only on when it goes from whom to whom, never on the order of senders. */
export class Luck {
  private slot = -1;
  private phase = -1;
  private phaseKey = 0;

  constructor(private readonly keyOf: (slot: number) => number) {}

  of(air: Air, listener: number, sender: number): number {
    return signalKey(this.in(air), listener, sender);
  }

  /** The phase's key, for `signalKey`. */
  in({ slot, phase }: Air): number {
    if (phase !== this.phase || slot !== this.slot) {
      this.slot = slot;
      this.phase = phase;
      this.phaseKey = subkey(this.keyOf(slot), phase);
    }
    return this.phaseKey;
  }
}

export function signalKey(phaseKey: number, listener: number, sender: number): number {
  return subkey(phaseKey, (sender << 16) | listener);
}

/** The part of `signalKey` that is the same in every phase. */
export function signalOffset(listener: number, sender: number): number {
  return offsetOf((sender << 16) | listener);
}
