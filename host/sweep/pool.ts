import { pathToFileURL } from 'node:url';
import { builtPath } from '../io/package-files.js';
import { type Executor, type Job, JobFailure, type Outcome } from './job.js';
import type work from './pool-worker.js';

export function workerPool(workers: number): Executor {
  const filename = pathToFileURL(builtPath('cli/pool-worker.js')).href;
  // It is an ES module, which the command's CommonJS bundle cannot require before Node 20.19.
  const pool = import('tinypool').then(
    ({ Tinypool }) => new Tinypool({ filename, minThreads: 0, maxThreads: workers, idleTimeout: 60_000 }),
  );
  return {
    concurrency: 2 * workers,
    execute: async (job: Job, signal?: AbortSignal): Promise<Outcome> => {
      const result: Awaited<ReturnType<typeof work>> = await (await pool).run(job, { signal });
      if ('refusal' in result) throw new JobFailure(result.refusal);
      return result;
    },
    close: async (): Promise<void> => (await pool).destroy(),
  };
}
