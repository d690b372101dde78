import { Tinypool } from 'tinypool';
import { InputError } from '../input/input-error.js';
import type { Job, Outcome } from './job.js';
import type work from './pool-worker.js';

/** Something that plays jobs. */
export interface Executor {
  /** How many jobs it should hold at once to stay busy. */
  readonly concurrency: number;
  execute(job: Job): Promise<Outcome>;
  /** Abandons any job still under way. */
  close(): Promise<void>;
}

export function workerPool(workers: number): Executor {
  const filename = new URL('./pool-worker.js', import.meta.url).href;
  const pool = new Tinypool({ filename, minThreads: 0, maxThreads: workers, idleTimeout: 60_000 });
  return {
    concurrency: 2 * workers,
    execute: async (job: Job): Promise<Outcome> => {
      const result: Awaited<ReturnType<typeof work>> = await pool.run(job);
      if ('refusal' in result) throw new InputError(result.refusal);
      return result;
    },
    close: (): Promise<void> => pool.destroy(),
  };
}
