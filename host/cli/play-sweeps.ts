import { takeUntil } from 'rxjs';
import { sum } from '../engine/statistics/estimates.js';
import { InputError } from '../io/input/input-error.js';
import { counted } from '../io/text/format.js';
import { printable } from '../io/text/suggest.js';
import { VERSION } from '../io/version.js';
import { type FailedRun, playMissingRuns } from '../sweep/execute.js';
import type { SweepFolder } from '../sweep/folder.js';
import type { Executor } from '../sweep/job.js';
import { type ScenarioFlags, workersOf } from './scenario-flags.js';
import { endGently, interrupts, type Progress, startProgress, warn } from './terminal.js';

export interface SweepFlags extends ScenarioFlags {
  readonly out: string;
  readonly workers?: string;
  /** `true` if the flag has no value. */
  readonly queue?: string | true;
}

export interface SweepStatus {
  readonly runs: number;
  readonly finished: number;
  /** Runs that an earlier command had already saved. */
  readonly resumed: number;
  readonly interrupted: boolean;
  readonly timing: { readonly seconds: number; readonly workers: number | null };
}

const MAX_FAILURES_SHOWN = 5;

async function executorFor(folders: readonly SweepFolder[], { queue }: SweepFlags, workers: number): Promise<Executor> {
  if (queue === undefined) return (await import('../sweep/pool.js')).workerPool(workers);
  const { QueueExecutor } = await import('../sweep/redis/queue-executor.js');
  return QueueExecutor.connect(
    queue,
    folders.flatMap(({ points }) => points),
    warn,
  );
}

function failureOf(failures: readonly FailedRun[], saved: string): InputError {
  const shown = failures.slice(0, MAX_FAILURES_SHOWN).map(({ labels, run, cause }) => {
    const point = Object.entries(labels).flatMap(([key, value]) => (value === null ? [] : `${key} ${value}`));
    return `${point.join(', ')}, run ${run}:\n${cause.replace(/^/gm, '  ')}`;
  });
  return new InputError(
    [`${counted(failures.length, 'run')} failed, and ${saved}. The same command tries them again.`, ...shown].join(
      '\n',
    ),
  );
}

/** Plays what the folders lack, with progress, until all is done or Ctrl-C comes. */
export async function playSweeps(folders: readonly SweepFolder[], flags: SweepFlags): Promise<SweepStatus> {
  const workers = workersOf(flags);
  const startedAt = performance.now();
  const executor = await executorFor(folders, flags, workers);
  const runs = sum(folders.map((folder) => folder.total));
  const finishedRuns = (): number => sum(folders.map((folder) => folder.finished));
  const failures: FailedRun[] = [];
  let resumed = 0;
  let progress: Progress | undefined;
  try {
    for (const folder of folders) await folder.open();
    resumed = finishedRuns();
    if (resumed > 0) console.error(`${flags.out} already holds ${resumed} of the ${runs} runs.`);
    for (const { path, begunBy } of folders.filter((folder) => folder.begunBy !== VERSION && folder.finished > 0)) {
      warn(
        `${path} holds runs of minislot ${printable(begunBy)}, and this is ${VERSION}. Where a result has been corrected ` +
          'since, they keep the old one. To play them all again, choose another folder with --out.',
      );
    }
    interrupts().subscribe();
    endGently();
    progress = await startProgress(runs - resumed, 'runs', () => executor.status?.() ?? '');
    await playMissingRuns(folders, executor)
      .pipe(takeUntil(interrupts()))
      .forEach((failure) => {
        progress?.advance();
        if (failure) failures.push(failure);
      });
  } finally {
    progress?.stop();
    for (const folder of folders) folder.close();
    await executor.close();
  }
  const finished = finishedRuns();
  const saved = `${finished} of ${runs} runs are saved in ${flags.out}`;
  if (failures.length > 0 && finished + failures.length === runs) throw failureOf(failures, saved);
  if (finished < runs) console.error(`Stopped: ${saved}. The same command resumes.`);
  const timing = {
    seconds: (performance.now() - startedAt) / 1000,
    workers: flags.queue === undefined ? workers : null,
  };
  return { runs, finished, resumed, interrupted: finished < runs, timing };
}
