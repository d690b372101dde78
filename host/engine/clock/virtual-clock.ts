import type { Clock, Pacer } from './clock.js';

/** A clock for tests, which stands still until it is told to move. */
export interface VirtualClock extends Clock {
  readonly nowUs: number;
  /** Resolves when every run on this clock has done all that is due by the new time. */
  advance(microseconds: number): Promise<void>;
}

class VirtualPacer implements Pacer {
  private wake: (() => void) | undefined;
  private onRest: (() => void) | undefined;
  private deadlineUs = 0;
  private readonly startUs: number;

  constructor(
    private readonly clock: VirtualClock,
    private readonly running: Set<VirtualPacer>,
  ) {
    this.startUs = clock.nowUs;
    running.add(this);
  }

  until(timeUs: number): Promise<void> | undefined {
    this.deadlineUs = this.startUs + timeUs;
    if (this.deadlineUs <= this.clock.nowUs) return undefined;
    return new Promise((resolve) => {
      this.wake = resolve;
      this.onRest?.();
    });
  }

  stop(): void {
    this.running.delete(this);
    this.wake?.();
    this.onRest?.();
  }

  /** Lets the run go on, and resolves when it waits again or has ended. */
  catchUp(): Promise<void> {
    if (this.wake && this.deadlineUs > this.clock.nowUs) return Promise.resolve();
    return new Promise((resolve) => {
      this.onRest = resolve;
      this.wake?.();
      this.wake = undefined;
    });
  }
}

export function virtualClock(): VirtualClock {
  const running = new Set<VirtualPacer>();
  let nowUs = 0;
  let previous: Promise<unknown> = Promise.resolve();
  const clock: VirtualClock = {
    get nowUs(): number {
      return nowUs;
    },
    start: () => new VirtualPacer(clock, running),
    async advance(microseconds: number): Promise<void> {
      if (!(microseconds >= 0)) throw new RangeError(`a clock moves forward only, not by ${microseconds} µs`);
      previous = previous.then(() => {
        nowUs += microseconds;
        return Promise.all([...running].map((pacer) => pacer.catchUp()));
      });
      await previous;
    },
  };
  return clock;
}
