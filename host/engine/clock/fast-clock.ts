import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Clock, Pacer } from './clock.js';

export const TURN_MS = 20;
/** Reading the time costs as much as a short phase, so it is read only this often. */
const CALLS_PER_READING = 128;

class FastPacer implements Pacer {
  private callsLeft = CALLS_PER_READING;
  private turnEndsAt = performance.now() + TURN_MS;

  until(): Promise<void> | undefined {
    return --this.callsLeft > 0 ? undefined : this.yieldIfDue();
  }

  stop(): void {}

  private yieldIfDue(): Promise<void> | undefined {
    this.callsLeft = CALLS_PER_READING;
    if (performance.now() < this.turnEndsAt) return undefined;
    return nextTurn().then(() => {
      this.turnEndsAt = performance.now() + TURN_MS;
    });
  }
}

/** As fast as possible, but with regular turns for the event loop, so that signals and timers still work. */
export function fastClock(): Clock {
  return { start: () => new FastPacer() };
}
