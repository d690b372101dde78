import { map, mergeMap, type Observable, range } from 'rxjs';
import type { SweepFolder } from './folder.js';
import { type Executor, JobFailure, type Outcome } from './job.js';
import type { Point } from './plan.js';

export interface FailedRun {
  readonly labels: Point['labels'];
  /** Counted from 1. */
  readonly run: number;
  readonly cause: string;
}

interface Place {
  readonly folder: SweepFolder;
  readonly point: number;
  readonly run: number;
}

/** Every point gets its first run before any gets its second, so the early pace predicts the time left. */
function* missingRuns(folders: readonly SweepFolder[]): Generator<Place> {
  let points = folders.flatMap((folder) => folder.outcomes.map((outcomes, point) => ({ folder, point, outcomes })));
  for (let run = 0; points.length > 0; run++) {
    for (const { folder, point, outcomes } of points) if (!outcomes.has(run)) yield { folder, point, run };
    points = points.filter(({ outcomes }) => run + 1 < outcomes.runs);
  }
}

/** Plays the runs that the folders still lack, and saves each as it ends. It emits once for each: its failure, if any. */
export function playMissingRuns(
  folders: readonly SweepFolder[],
  executor: Executor,
): Observable<FailedRun | undefined> {
  const missing = missingRuns(folders);
  async function* lane(): AsyncGenerator<[Place, Outcome | JobFailure]> {
    for (let next = missing.next(); !next.done; next = missing.next()) {
      const { folder, point, run } = next.value;
      const { scenario, digest } = folder.points[point];
      const keepFailure = (error: unknown): JobFailure | Promise<never> =>
        error instanceof JobFailure ? error : Promise.reject(error);
      yield [next.value, await executor.execute({ scenario, digest, run }).catch(keepFailure)];
    }
  }
  return range(executor.concurrency).pipe(
    mergeMap(lane),
    map(([{ folder, point, run }, end]) =>
      end instanceof JobFailure
        ? { labels: folder.points[point].labels, run: run + 1, cause: end.message }
        : void folder.record(point, run, end),
    ),
  );
}
