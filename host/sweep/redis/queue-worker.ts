import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Job as QueuedJob, UnrecoverableError, WaitingError, Worker } from 'bullmq';
import { JobFailure, type Outcome } from '../job.js';
import { workerPool } from '../pool.js';
import { type Connection, endsWithin, QUEUE } from './connection.js';
import type { Code } from './offered-firmware.js';
import { Unpacker } from './parcel.js';

export interface WorkerSettings {
  readonly threads: number;
  /** A job goes to another worker when its lock has not been renewed for this long. */
  readonly lockMs: number;
  /** By its hash. */
  readonly firmware: ReadonlyMap<string, Code>;
}

const FINISH_MS = 5000;
const REFUSAL_MS = 1000;
const HAND_BACK_MS = 3000;
/** A job that has lost this many workers is taken to be what kills them. */
const MAX_STALLS = 5;

/** Takes jobs from the queue. They run on threads, which leaves this one free to renew their locks. */
export class QueueWorker {
  finished = 0;
  failed = 0;
  private readonly worker: Worker;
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
    this.worker = new Worker(QUEUE.name, (job, token) => this.play(job, token), {
      connection: redis,
      prefix: QUEUE.prefix,
      skipVersionCheck: true,
      concurrency: threads,
      lockDuration: lockMs,
      stalledInterval: lockMs / 2,
      maxStalledCount: MAX_STALLS,
      runRetryDelay: 500,
    });
    this.worker.on('completed', () => this.finished++);
    this.worker.on('failed', (_, { message }) => {
      this.failed++;
      warn(`a job failed: ${message}`);
    });
    // A lost connection is reported by itself, and after a lost lock the job is played again.
    const told = new Set<string>();
    this.worker.on('error', ({ message }) => {
      if (redis.status !== 'ready' || /lock|Missing key|ECONN|EPIPE/i.test(message) || told.has(message)) return;
      told.add(message);
      warn(`${connection.label}: ${message}`);
    });
  }

  /** Finishes the jobs that are nearly done, and hands the others back. */
  async stop(): Promise<void> {
    const closing = this.worker.close();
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

  private async play(queued: QueuedJob, token?: string): Promise<Outcome> {
    let handBack = (): void => {};
    const handedBack = new Promise<undefined>((resolve) => {
      handBack = (): void => resolve(undefined);
    });
    this.handBacks.add(handBack);
    try {
      const playing = this.unpacker.unpack(queued.data).then(
        (job) => this.pool.execute(job),
        (error: Error) => this.refuse(error),
      );
      const outcome = await Promise.race([playing, handedBack]);
      if (outcome) return outcome;
    } catch (error) {
      throw error instanceof JobFailure ? new UnrecoverableError(error.message) : error;
    } finally {
      this.handBacks.delete(handBack);
    }
    await queued.moveToWait(token);
    throw new WaitingError();
  }
}
