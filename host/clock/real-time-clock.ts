import type { Clock, Pacer } from './clock.js';
import { FastPacer } from './fast-clock.js';

class RealTimePacer implements Pacer {
  private startedAt: number | undefined;
  private wake: (() => void) | undefined;
  /** A run that has fallen behind never sleeps, and must still let the event loop turn. */
  private readonly catchUp = new FastPacer();

  until(timeUs: number): Promise<void> | undefined {
    this.startedAt ??= performance.now();
    const deadline = this.startedAt + timeUs / 1000;
    if (performance.now() >= deadline) return this.catchUp.until();
    return new Promise((resolve) => {
      const sleep = (): void => {
        const leftMs = deadline - performance.now();
        const timer = leftMs > 0 ? setTimeout(sleep, leftMs) : undefined;
        this.wake = (): void => {
          clearTimeout(timer);
          resolve();
        };
        if (timer === undefined) resolve();
      };
      sleep();
    });
  }

  stop(): void {
    this.wake?.();
  }
}

/** Slots take their true time. Deadlines are absolute, so a late slot never shifts the later ones. */
export function realTimeClock(): Clock {
  return { start: () => new RealTimePacer() };
}
