// Plays the runs of one scenario on several threads, with the result that one thread gives.
import { totalmem } from 'node:os';
import { Worker } from 'node:worker_threads';
import { type Observable, ReplaySubject } from 'rxjs';
import type { RunResult } from '../engine/statistics/result.js';
import { resultOf } from '../engine/statistics/summarize.js';
import { Tally } from '../engine/statistics/tally.js';
import { builtPath } from '../io/package-files.js';
import type { Scenario } from '../scenario/scenario.js';
import { Batches } from './batches.js';
import type { Job } from './job.js';

export interface BatchWork {
  readonly job: Job;
  readonly runs: number;
  readonly taken: Int32Array;
}

export type BatchMessage = { readonly slots: number } | { readonly batch: number; readonly tally: Tally };

/** This thread plays alone for so long, and calls for help only if several times as much is left. */
const ALONE_MS = 100;
const WORTH_HELP_MS = 700;

class SideBySide {
  private readonly batches: Batches;
  private readonly tallies: (Tally | undefined)[];
  private readonly stop = new ReplaySubject<void>(1);
  private helpers: Worker[] = [];
  private ownSlots = 0;
  private isStopped = false;
  private hasFailed = false;
  private wake = (): void => {};

  constructor(
    private readonly scenario: Scenario,
    private readonly onSlots: (count: number) => void,
  ) {
    this.batches = new Batches(scenario.runs);
    this.tallies = Array.from({ length: this.batches.count });
  }

  interrupt(): void {
    this.isStopped = true;
    this.stop.next();
    this.wake();
  }

  async play(threads: number): Promise<Tally> {
    const startedAt = performance.now();
    const timer = setTimeout(() => this.callHelpers(threads - 1, performance.now() - startedAt), ALONE_MS);
    try {
      await this.share();
    } catch (error) {
      if (this.helpers.length === 0) throw error;
    } finally {
      clearTimeout(timer);
      for (const helper of this.helpers) void helper.terminate();
    }
    // After a failure the rest is played here and in order, so the error is that of the earliest run that has one.
    for (const [batch, tally] of this.tallies.entries()) if (!tally && !this.isStopped) await this.playHere(batch);
    const total = new Tally(this.scenario.links.length, this.scenario.flows.length);
    for (const tally of this.tallies) if (tally) total.merge(tally);
    return total;
  }

  private async share(): Promise<void> {
    while (!this.isStopped && !this.hasFailed && this.tallies.includes(undefined)) {
      const batch = this.batches.take();
      if (batch !== undefined) await this.playHere(batch);
      else
        await new Promise<void>((resolve) => {
          this.wake = resolve;
        });
    }
  }

  private async playHere(batch: number): Promise<void> {
    const onSlot = (): void => {
      this.ownSlots++;
      this.onSlots(1);
    };
    this.tallies[batch] = await this.batches.play(this.scenario, batch, onSlot, this.stop);
  }

  private callHelpers(most: number, spentMs: number): void {
    const { origin, runs, slots } = this.scenario;
    if (spentMs * ((runs * slots) / this.ownSlots - 1) < WORTH_HELP_MS) return;
    // Each thread holds the scenario again.
    const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity);
    const length = Math.min(most, this.batches.left, Math.floor(memory / 2 / process.memoryUsage.rss()) - 1);
    const job = { scenario: origin?.keys, run: 0, digest: origin?.hashes.join() };
    const workerData: BatchWork = { job, runs, taken: this.batches.taken };
    this.helpers = Array.from({ length }, () =>
      new Worker(builtPath('cli/batch-worker.js'), { workerData })
        .on('message', (message: BatchMessage) => {
          if ('slots' in message) return this.onSlots(message.slots);
          this.tallies[message.batch] = message.tally;
          this.wake();
        })
        .on('error', () => this.fail())
        .on('exit', (status) => status !== 0 && this.fail()),
    );
  }

  private fail(): void {
    this.hasFailed = true;
    this.wake();
  }
}

/** On `interrupts` it gives the result so far, without what other threads had not finished. */
export async function playSideBySide(
  scenario: Scenario,
  threads: number,
  onSlots: (count: number) => void,
  interrupts: Observable<unknown>,
): Promise<RunResult> {
  const startedAt = performance.now();
  const runs = new SideBySide(scenario, onSlots);
  const listening = interrupts.subscribe(() => runs.interrupt());
  const tally = await runs.play(threads).finally(() => listening.unsubscribe());
  return resultOf(scenario, tally, (performance.now() - startedAt) / 1000);
}
