import { Histogram } from '../statistics/histogram.js';
import type { Clock, Pacer } from './clock.js';
import { TURN_MS } from './fast-clock.js';

/** A timer can wake a few milliseconds late, so the last stretch is spent reading the clock. */
const SPIN_MS = 3;
const MISSED_US = 1000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** How late the deadlines were met. None is ever met early. */
export interface Punctuality {
  readonly deadlines: number;
  /** Deadlines met more than 1 ms late. */
  readonly missed: number;
  readonly errorUs: { readonly p50: number; readonly p99: number; readonly max: number };
  /** The error of the latest deadline. */
  readonly driftUs: number;
}

export interface RealTimeClock extends Clock {
  /** Over all runs on this clock so far. */
  punctuality(): Punctuality;
}

class RealTimePacer implements Pacer {
  private startedAt: number | undefined;
  private turnEndsAt = 0;
  private wake: (() => void) | undefined;
  private isStopped = false;

  constructor(
    private readonly speed: number,
    private readonly onRelease: (errorUs: number) => void,
  ) {}

  until(timeUs: number): Promise<void> | undefined {
    const now = performance.now();
    this.startedAt ??= now;
    const deadline = this.startedAt + timeUs / 1000 / this.speed;
    // Close deadlines, and a run that has fallen behind, never sleep, but must still let the event loop turn.
    if (deadline - now >= SPIN_MS + 1 || now >= this.turnEndsAt) return this.sleepAndSpin(deadline);
    this.spin(deadline);
    return undefined;
  }

  stop(): void {
    this.isStopped = true;
    this.wake?.();
  }

  private async sleepAndSpin(deadline: number): Promise<void> {
    do await this.sleep(Math.floor(deadline - performance.now() - SPIN_MS));
    while (!this.isStopped && deadline - performance.now() >= SPIN_MS + 1);
    this.turnEndsAt = performance.now() + TURN_MS;
    if (!this.isStopped) this.spin(deadline);
  }

  private sleep(ms: number): Promise<void> {
    if (ms < 1 || this.isStopped) return new Promise((resolve) => setImmediate(resolve));
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, Math.min(ms, LONGEST_TIMER_MS));
      this.wake = (): void => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  private spin(deadline: number): void {
    let now = performance.now();
    while (now < deadline) now = performance.now();
    this.onRelease(Math.min(2 ** 31 - 1, Math.round(1000 * (now - deadline))));
  }
}

/** Slots take their true time, divided by `speed`. Deadlines are absolute, so a late one never shifts the later ones. */
export function realTimeClock(speed: number = 1): RealTimeClock {
  if (!(speed > 0)) throw new RangeError(`a clock's speed is above 0, not ${speed}`);
  const errors = new Histogram();
  let [missed, driftUs] = [0, 0];
  const onRelease = (errorUs: number): void => {
    errors.add(errorUs);
    driftUs = errorUs;
    if (errorUs > MISSED_US) missed++;
  };
  const quantile = (share: number): number => (errors.count > 0 ? errors.quantile(share) : 0);
  return {
    start: (): Pacer => new RealTimePacer(speed, onRelease),
    punctuality: (): Punctuality => ({
      deadlines: errors.count,
      missed,
      errorUs: { p50: quantile(0.5), p99: quantile(0.99), max: errors.max },
      driftUs,
    }),
  };
}
