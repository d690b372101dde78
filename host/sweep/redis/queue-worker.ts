import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Job as QueuedJob, UnrecoverableError, WaitingError, Worker } from 'bullmq';
import { VERSION } from '../../io/version.js';
import { JobFailure, type Outcome } from '../job.js';
import { workerPool } from '../pool.js';
import { type Connection, endsWithin, PREFIX, queueName } from './connection.js';
import { knownFailure, REPLICA } from './failures.js';
import { ABANDONED, isLeased } from './lease.js';
import type { Code } from './offered-firmware.js';
import { type Parcel, Unpacker } from './parcel.js';

export interface WorkerSettings {
  readonly threads: number;
  /** A job goes to another worker when its lock has not been renewed for this long. */
  readonly lockMs: number;
  /** By its hash. */
  readonly firmware: ReadonlyMap<string, Code>;
}

const FINISH_MS = 5000;
const REFUSAL_MS = 1000;
const LEASE_CHECK_MS = 1000;
const HAND_BACK_MS = 3000;
/** A job that has lost this many workers is taken to be what kills them. */
const MAX_STALLS = 5;

/** Takes jobs from the queue. They run on threads, which leaves this one free to renew their locks. */
export class QueueWorker {
  finished = 0;
  failed = 0;
  private readonly workers: readonly Worker[];
  private readonly pool: ReturnType<typeof workerPool>;
  private readonly folder = mkdtempSync(join(tmpdir(), 'minislot-worker-'));
  private readonly unpacker: Unpacker;
  private readonly handBacks = new Set<() => void>();

  constructor(
    private readonly connection: Connection,
    { threads, lockMs, firmware }: WorkerSettings,
    warn: (message: string) => void,
  ) {
    const { redis } = connection;
    this.pool = workerPool(threads);
    this.unpacker = new Unpacker(this.folder, firmware, (key, name) => redis.hgetBuffer(key, name));
    const told = new Set<string>();
    // A lost connection is reported by itself, and after a lost lock the job is played again.
    const onError = (error: Error): void => {
      const text = knownFailure(error) ?? error.message;
      const isPassing = /lock|Missing key|ECONN|EPIPE/i.test(error.message) || REPLICA.test(error.message);
      if (redis.status !== 'ready' || isPassing || told.has(text)) return;
      told.add(text);
      warn(`${connection.label}: ${text}`);
    };
    const settings = {
      connection: redis,
      prefix: PREFIX,
      skipVersionCheck: true,
      concurrency: threads,
      lockDuration: lockMs,
      stalledInterval: lockMs / 2,
      maxStalledCount: MAX_STALLS,
      runRetryDelay: 500,
    };
    this.workers = [undefined, ...firmware.keys()].map((hash) =>
      new Worker(queueName(hash), (job, token) => this.play(job, token), settings)
        .on('completed', () => this.finished++)
        .on('failed', (_, { message }) => {
          if (message === ABANDONED) return;
          this.failed++;
          warn(`a job failed: ${message}`);
        })
        .on('error', onError),
    );
  }

  /** Finishes the jobs that are nearly done, and hands the others back. */
  async stop(): Promise<void> {
    const closing = Promise.all(this.workers.map((worker) => worker.close()));
    if (!(await endsWithin(FINISH_MS, closing))) {
      for (const handBack of this.handBacks) handBack();
      await endsWithin(HAND_BACK_MS, closing);
    }
    await this.pool.close();
    this.connection.redis.disconnect();
    rmSync(this.folder, { recursive: true });
  }

  /** It rests first. Otherwise it would always be the one that is free, and use up the attempts of every job. */
  private async refuse(error: Error): Promise<never> {
    await sleep(REFUSAL_MS);
    throw error;
  }

  /** Rejects once the job's sweep has stopped. A lease that a restart of Redis has lost is back by the next look. */
  private async watchLease(sweep: string, signal: AbortSignal): Promise<never> {
    for (
      let misses = 0;
      misses < 2;
      misses = (await isLeased(this.connection.redis, sweep).catch(() => true)) ? 0 : misses + 1
    )
      await sleep(LEASE_CHECK_MS, undefined, { signal });
    throw new JobFailure(ABANDONED);
  }

  private async playLeased(data: Parcel, signal: AbortSignal): Promise<Outcome> {
    if (data?.version === VERSION && !(await isLeased(this.connection.redis, data.sweep)))
      throw new JobFailure(ABANDONED);
    const job = await this.unpacker.unpack(data).catch((error: Error) => this.refuse(error));
    return Promise.race([this.pool.execute(job, signal), this.watchLease(data.sweep, signal)]);
  }

  private async play(queued: QueuedJob, token?: string): Promise<Outcome> {
    let handBack = (): void => {};
    const handedBack = new Promise<undefined>((resolve) => {
      handBack = (): void => resolve(undefined);
    });
    const ending = new AbortController();
    this.handBacks.add(handBack);
    try {
      const outcome = await Promise.race([this.playLeased(queued.data, ending.signal), handedBack]);
      if (outcome) return outcome;
    } catch (error) {
      throw error instanceof JobFailure ? new UnrecoverableError(error.message) : error;
    } finally {
      this.handBacks.delete(handBack);
      ending.abort();
    }
    await queued.moveToWait(token);
    throw new WaitingError();
  }
}
