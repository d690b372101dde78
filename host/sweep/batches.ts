// The runs of one scenario, in batches that threads take in turn.
import { lastValueFrom, NEVER, type Observable, takeUntil, tap } from 'rxjs';
import { tallied } from '../engine/statistics/summarize.js';
import type { Tally } from '../engine/statistics/tally.js';
import { run } from '../run/run.js';
import type { Scenario } from '../scenario/scenario.js';

/** Enough to share the work evenly, and few enough that their tallies can all be held. */
const MAX_BATCHES = 64;

export class Batches {
  readonly count: number;
  private readonly size: number;

  /** `taken` is shared between the threads. */
  constructor(
    runs: number,
    readonly taken: Int32Array = new Int32Array(new SharedArrayBuffer(4)),
  ) {
    this.size = Math.ceil(runs / MAX_BATCHES);
    this.count = Math.ceil(runs / this.size);
  }

  get left(): number {
    return Math.max(0, this.count - Atomics.load(this.taken, 0));
  }

  take(): number | undefined {
    const batch = Atomics.add(this.taken, 0, 1);
    return batch < this.count ? batch : undefined;
  }

  play(scenario: Scenario, batch: number, onSlot: () => void, stop: Observable<unknown> = NEVER): Promise<Tally> {
    const firstRun = batch * this.size;
    const part = { ...scenario, firstRun, runs: Math.min(this.size, scenario.runs - firstRun) };
    return lastValueFrom(run(part).pipe(takeUntil(stop), tap(onSlot), tallied(part)));
  }
}
