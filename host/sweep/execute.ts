import { catchError, from, map, mergeMap, type Observable, of } from 'rxjs';
import type { SweepFolder } from './folder.js';
import { type Executor, JobFailure } from './job.js';
import type { Point } from './plan.js';

export interface FailedRun {
  readonly labels: Point['labels'];
  /** Counted from 1. */
  readonly run: number;
  readonly cause: string;
}

/** Plays the runs that the folders still lack, and saves each as it ends. It emits once for each: its failure, if any. */
export function playMissingRuns(
  folders: readonly SweepFolder[],
  executor: Executor,
): Observable<FailedRun | undefined> {
  const jobs = folders.flatMap((folder) =>
    folder.outcomes.flatMap((outcomes, point) =>
      outcomes.flatMap((outcome, run) => (outcome ? [] : [{ folder, point, run }])),
    ),
  );
  // Every point gets its first run before any gets its second, so the early pace predicts the time left.
  jobs.sort((a, b) => a.run - b.run);
  const play = ({ folder, point, run }: (typeof jobs)[number]): Observable<FailedRun | undefined> => {
    const { scenario, digest, labels } = folder.points[point];
    return from(executor.execute({ scenario, digest, run })).pipe(
      map((outcome) => void folder.record(point, run, outcome)),
      catchError((error: unknown) => {
        if (error instanceof JobFailure) return of({ labels, run: run + 1, cause: error.message });
        throw error;
      }),
    );
  };
  return from(jobs).pipe(mergeMap(play, executor.concurrency));
}
