import { availableParallelism } from 'node:os';
import { lastValueFrom, takeUntil, tap } from 'rxjs';
import { integer } from '../scenario/checks.js';
import { sum } from '../statistics/estimates.js';
import { playMissingRuns } from '../sweep/execute.js';
import type { SweepFolder } from '../sweep/folder.js';
import { workerPool } from '../sweep/pool.js';
import { flagValue, type ScenarioFlags } from './scenario-flags.js';
import { interrupts, startProgress } from './terminal.js';

export interface SweepFlags extends ScenarioFlags {
  readonly out: string;
  readonly workers?: string;
}

export interface SweepStatus {
  readonly runs: number;
  readonly finished: number;
  /** Runs that an earlier command had already saved. */
  readonly resumed: number;
  readonly interrupted: boolean;
  readonly timing: { readonly seconds: number; readonly workers: number };
}

/** Plays what the folders lack, with progress, until all is done or Ctrl-C comes. */
export async function playSweeps(folders: readonly SweepFolder[], flags: SweepFlags): Promise<SweepStatus> {
  const workers = flagValue('--workers', flags.workers ?? String(availableParallelism()), integer(1, 1024));
  const startedAt = performance.now();
  for (const folder of folders) folder.open();
  const runs = sum(folders.map((folder) => folder.total));
  const resumed = sum(folders.map((folder) => folder.finished));
  if (resumed > 0) console.error(`${flags.out} already holds ${resumed} of the ${runs} runs.`);

  interrupts().subscribe();
  const progress = await startProgress(runs - resumed, 'runs');
  const executor = workerPool(workers);
  try {
    const played = playMissingRuns(folders, executor).pipe(
      takeUntil(interrupts()),
      tap(() => progress.advance()),
    );
    await lastValueFrom(played, { defaultValue: undefined });
  } finally {
    progress.stop();
    await executor.close();
  }
  const finished = sum(folders.map((folder) => folder.finished));
  if (finished < runs)
    console.error(`Stopped with ${finished} of ${runs} runs saved in ${flags.out}. The same command resumes.`);
  const timing = { seconds: (performance.now() - startedAt) / 1000, workers };
  return { runs, finished, resumed, interrupted: finished < runs, timing };
}
