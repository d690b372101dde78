import { setTimeout as sleep } from 'node:timers/promises';
import { type JobsOptions, Queue } from 'bullmq';
import { counted } from '../../io/text/format.js';
import { type Executor, type Job, JobFailure, type Outcome, outcomeSchema } from '../job.js';
import type { Point } from '../plan.js';
import { type Connection, connect, endsWithin, QUEUE, QueueError, queueFailure } from './connection.js';
import { FILES_MISSING, filesKey, Packer, type Parcel, sha256 } from './parcel.js';

const POLL_MS = 40;
const COUNT_WORKERS_MS = 1000;
const RESUBMIT_MS = 30_000;
const GIVE_UP_MS = 600_000;
const CLEAN_UP_MS = 5000;
/** For what an abandoned sweep leaves: its files expire, and its ended jobs go when a later job ends. */
const KEEP_SECONDS = 7 * 86_400;
const JOB_OPTIONS: JobsOptions = {
  // A job that one worker refuses goes to the back of the queue, where another may take it.
  attempts: 4,
  removeOnComplete: { age: KEEP_SECONDS },
  removeOnFail: { age: KEEP_SECONDS },
};

interface Waiting {
  readonly parcel: Parcel;
  resolve(outcome: Outcome): void;
  reject(error: Error): void;
}

/**
 * Plays jobs on a BullMQ queue. It trusts no event to arrive: it keeps comparing what it waits for with what Redis
 * holds. An id comes from the job's content, so submitting again is harmless, and mends whatever Redis has lost.
 */
export class QueueExecutor implements Executor {
  /** Enough for a thousand cores, and few enough that sweeps on one Redis take turns. */
  readonly concurrency = 2000;
  private readonly queue: Queue;
  private readonly waiting = new Map<string, Waiting>();
  private readonly idPrefix: string;
  private unsent: string[] = [];
  private filesSent = 0;
  private resubmitAt = 0;
  private countWorkersAt = 0;
  private workers: number | undefined;
  private isClosed = false;
  private readonly polling: Promise<void>;

  static async connect(
    flag: string | true,
    points: readonly Point[],
    warn: (message: string) => void,
  ): Promise<QueueExecutor> {
    const sweep = sha256(points.map((point) => sha256(JSON.stringify(point))).join());
    return new QueueExecutor(await connect(flag, warn), new Packer(sweep), warn);
  }

  private constructor(
    private readonly connection: Connection,
    private readonly packer: Packer,
    private readonly warn: (message: string) => void,
  ) {
    const { redis, label } = connection;
    this.idPrefix = `s${packer.sweep.slice(0, 16)}-`;
    this.queue = new Queue(QUEUE.name, {
      connection: redis,
      prefix: QUEUE.prefix,
      skipVersionCheck: true,
      streams: { events: { maxLen: 0 } },
    });
    // The connection reports its own troubles.
    this.queue.on('error', () => {});
    redis.on('ready', () => {
      this.resubmitAt = 0;
    });
    this.polling = this.poll().catch((error: unknown) => {
      for (const { reject } of this.waiting.values())
        reject(error instanceof QueueError ? error : queueFailure(label, error));
    });
  }

  execute(job: Job): Promise<Outcome> {
    const parcel = this.packer.pack(job);
    const id = this.idPrefix + sha256(JSON.stringify(parcel));
    return new Promise((resolve, reject) => {
      // Two points of a sweep can come to the same job.
      const twin = this.waiting.get(id);
      this.waiting.set(id, {
        parcel,
        resolve: (outcome: Outcome): void => void [twin?.resolve(outcome), resolve(outcome)],
        reject: (error: Error): void => void [twin?.reject(error), reject(error)],
      });
      this.unsent.push(id);
    });
  }

  status(): string {
    return this.workers === undefined ? '' : `, ${counted(this.workers, 'worker')}`;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    const cleaning = this.polling.then(() => this.cleanUp()).catch(() => {});
    if (!(await endsWithin(CLEAN_UP_MS, cleaning)))
      this.warn(`${this.connection.label} may still hold jobs of this sweep.`);
    this.connection.redis.disconnect();
  }

  private async poll(): Promise<void> {
    for (await sleep(0); !this.isClosed; await sleep(POLL_MS)) {
      const round = this.submit().then(() => Promise.all([this.collect(), this.countWorkers()]));
      const isAnswered = await endsWithin(
        GIVE_UP_MS,
        round.catch((error: Error) => this.outlast(error)),
      );
      if (!isAnswered)
        throw new QueueError(`${this.connection.label} has been away for ten minutes. The same command resumes.`);
    }
  }

  /** A Redis that is restarting fails commands for a while. */
  private outlast(error: Error): void {
    if (this.connection.redis.status === 'ready' && !/LOADING|NOSCRIPT|Connection is closed/.test(error.message))
      throw error;
    this.resubmitAt = 0;
  }

  private async submit(): Promise<void> {
    const { redis } = this.connection;
    const [key, { files }] = [filesKey(this.packer.sweep), this.packer];
    const isLost = this.filesSent > 0 && (await redis.hlen(key)) < this.filesSent;
    const isResubmitting = isLost || performance.now() >= this.resubmitAt;
    const ids = isResubmitting ? [...this.waiting.keys()] : this.unsent;
    this.unsent = [];
    if (isResubmitting) this.resubmitAt = performance.now() + RESUBMIT_MS;
    if (isResubmitting || this.filesSent < files.size) {
      const [held, all] = [new Set(await redis.hkeys(key)), [...files]];
      for (const [name, content] of all) if (!held.has(name)) await redis.hset(key, name, content);
      await redis.expire(key, KEEP_SECONDS);
      this.filesSent = all.length;
    }
    const jobs = ids.map((jobId) => ({
      name: 'run',
      data: this.waiting.get(jobId)?.parcel,
      opts: { ...JOB_OPTIONS, jobId },
    }));
    if (jobs.length > 0) await this.queue.addBulk(jobs.filter(({ data }) => data));
  }

  private async collect(): Promise<void> {
    const ended = await this.queue.getRanges(['completed', 'failed'], 0, -1);
    await Promise.all(ended.filter((id) => this.waiting.has(id)).map((id) => this.take(id)));
  }

  private async take(id: string): Promise<void> {
    const job = await this.queue.getJob(id);
    await this.queue.remove(id);
    const outcome = outcomeSchema.safeParse(job?.returnvalue).data;
    const waiting = this.waiting.get(id);
    // A failure from before this command, or from before the files were back, says nothing of the workers of today.
    const isStale = !job || job.failedReason === FILES_MISSING || job.timestamp < performance.timeOrigin;
    if (!outcome && isStale) {
      this.unsent.push(id);
      return;
    }
    this.waiting.delete(id);
    if (outcome) waiting?.resolve(outcome);
    else waiting?.reject(new JobFailure(job?.failedReason ?? 'the worker gave no valid result'));
  }

  private async countWorkers(): Promise<void> {
    if (performance.now() < this.countWorkersAt || this.waiting.size === 0) return;
    this.countWorkersAt = performance.now() + COUNT_WORKERS_MS;
    // The list covers all databases, and a hosted Redis may forbid it.
    const clients = await this.queue.getWorkers().catch(() => undefined);
    const count = clients?.filter(({ db }) => Number(db) === (this.connection.redis.options.db ?? 0)).length;
    if (count === 0 && this.workers !== 0) {
      this.warn(
        `no worker is connected to ${this.connection.label}. The jobs wait for one: minislot worker --queue URL`,
      );
    }
    this.workers = count;
  }

  /** An older snapshot can bring back jobs that were taken long ago, so all of this sweep's are looked for. */
  private async cleanUp(): Promise<void> {
    const ids = await this.queue.getRanges(['waiting', 'delayed', 'completed', 'failed'], 0, -1);
    await Promise.all(ids.filter((id) => id.startsWith(this.idPrefix)).map((id) => this.queue.remove(id)));
    await this.connection.redis.del(filesKey(this.packer.sweep));
  }
}
