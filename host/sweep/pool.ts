import { Tinypool } from 'tinypool';
import type { Job, Outcome } from './job.js';

/** Something that plays jobs. */
export interface Executor {
  /** How many jobs it should hold at once to stay busy. */
  readonly concurrency: number;
  execute(job: Job): Promise<Outcome>;
  /** Abandons any job still under way. */
  close(): Promise<void>;
}

export function workerPool(workers: number): Executor {
  const filename = new URL('./job.js', import.meta.url).href;
  const pool = new Tinypool({ filename, minThreads: 0, maxThreads: workers, idleTimeout: 60_000 });
  return {
    concurrency: 2 * workers,
    execute: (job: Job): Promise<Outcome> => pool.run(job),
    close: (): Promise<void> => pool.destroy(),
  };
}
