import { from, map, mergeMap, type Observable } from 'rxjs';
import type { SweepFolder } from './folder.js';
import type { Executor } from './pool.js';

/** Plays the runs that the folders still lack, and saves each as it ends. It emits once for each. */
export function playMissingRuns(folders: readonly SweepFolder[], executor: Executor): Observable<void> {
  const jobs = folders.flatMap((folder) =>
    folder.outcomes.flatMap((outcomes, point) =>
      outcomes.flatMap((outcome, run) => (outcome ? [] : [{ folder, point, run }])),
    ),
  );
  // Every point gets its first run before any gets its second, so the early pace predicts the time left.
  jobs.sort((a, b) => a.run - b.run);
  return from(jobs).pipe(
    mergeMap(
      ({ folder, point, run }) =>
        from(executor.execute({ scenario: folder.points[point].scenario, run })).pipe(
          map((outcome) => folder.record(point, run, outcome)),
        ),
      executor.concurrency,
    ),
  );
}
