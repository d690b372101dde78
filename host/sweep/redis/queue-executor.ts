import { setTimeout as sleep } from 'node:timers/promises';
import { type JobsOptions, Queue } from 'bullmq';
import { counted } from '../../io/text/format.js';
import { type Executor, type Job, JobFailure, type Outcome, outcomeSchema } from '../job.js';
import type { Point } from '../plan.js';
import { type Connection, connect, endsWithin, PREFIX, queueName } from './connection.js';
import { EVICTS, QueueError, queueFailure } from './failures.js';
import { ABANDONED, Lease } from './lease.js';
import { FILES_MISSING, filesKey, Packer, type Parcel, sha256 } from './parcel.js';

const POLL_MS = 40;
/** For the lease, the count of workers and signs of eviction. */
const LOOK_ROUND_MS = 1000;
const LOSSES_TO_GIVE_UP = 5;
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
  /** By the hash of their firmware, with the number of workers on each. */
  private readonly queues = new Map<string | undefined, { queue: Queue; workers?: number }>();
  private readonly lease: Lease;
  /** Whether another command runs the same sweep. Jobs that have ended are then left a while for it. */
  private isShared = false;
  private taken: { queue: Queue; id: string; atMs: number }[] = [];
  private evictions: { first: number; latest: number } | undefined;
  private losses = 0;
  private readonly waiting = new Map<string, Waiting>();
  private readonly idPrefix: string;
  private unsent: string[] = [];
  private filesSent = 0;
  private resubmitAt = 0;
  private lookRoundAt = 0;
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
    this.lease = new Lease(redis, packer.sweep);
    this.idPrefix = `s${packer.sweep.slice(0, 16)}-`;
    redis.on('ready', () => {
      this.resubmitAt = this.lookRoundAt = 0;
    });
    this.polling = this.poll().catch((error: unknown) => {
      for (const { reject } of this.waiting.values()) reject(queueFailure(label, error));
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
      this.queueFor(parcel.firmware);
    });
  }

  status(): string {
    const counts = [...this.queues.values()].flatMap(({ workers }) => workers ?? []);
    return counts.length === 0 ? '' : `, ${counted(Math.max(...counts), 'worker')}`;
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
      const round = this.lookRound()
        .then(() => this.submit())
        .then(() => this.collect());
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
    if (
      this.connection.redis.status === 'ready' &&
      !/LOADING|NOSCRIPT|READONLY|Connection is closed/.test(error.message)
    )
      throw error;
    this.resubmitAt = 0;
  }

  private async submit(): Promise<void> {
    const { redis } = this.connection;
    const [key, { files }] = [filesKey(this.packer.sweep), this.packer];
    const isLost = this.filesSent > 0 && (await redis.hlen(key)) < this.filesSent;
    if (isLost && this.isEvicting && ++this.losses >= LOSSES_TO_GIVE_UP)
      throw new QueueError(`${this.connection.label}: it keeps evicting this sweep's data. ${EVICTS}`);
    const isResubmitting = isLost || performance.now() >= this.resubmitAt;
    const ids = isResubmitting ? [...this.waiting.keys()] : this.unsent;
    this.unsent = [];
    if (isResubmitting)
      this.resubmitAt = performance.now() + (this.isShared || this.isEvicting ? LOOK_ROUND_MS : RESUBMIT_MS);
    if (isResubmitting || this.filesSent < files.size) {
      const [held, all] = [new Set(await redis.hkeys(key)), [...files]];
      for (const [name, content] of all) if (!held.has(name)) await redis.hset(key, name, content);
      await redis.expire(key, KEEP_SECONDS);
      this.filesSent = all.length;
    }
    for (const [firmware, { queue }] of this.queues) {
      const jobs = ids.flatMap((jobId) => {
        const data = this.waiting.get(jobId)?.parcel;
        return data && data.firmware === firmware ? { name: 'run', data, opts: { ...JOB_OPTIONS, jobId } } : [];
      });
      if (jobs.length > 0) await queue.addBulk(jobs);
    }
  }

  private queueFor(firmware: string | undefined): void {
    if (this.queues.has(firmware)) return;
    const settings = { connection: this.connection.redis, prefix: PREFIX, skipVersionCheck: true };
    const queue = new Queue(queueName(firmware), { ...settings, streams: { events: { maxLen: 0 } } });
    // The connection reports its own troubles.
    this.queues.set(firmware, { queue: queue.on('error', () => {}) });
  }

  private async collect(): Promise<void> {
    for (const { queue } of this.queues.values()) {
      const ended = await queue.getRanges(['completed', 'failed'], 0, -1);
      await Promise.all(ended.filter((id) => this.waiting.has(id)).map((id) => this.take(queue, id)));
    }
    const isShared = this.isShared || (this.taken.length > 0 && (await this.lease.others()) > 0);
    const beforeMs = performance.now() - (isShared ? LOOK_ROUND_MS : 0);
    const due = this.taken.filter(({ atMs }) => atMs <= beforeMs);
    this.taken = this.taken.slice(due.length);
    await Promise.all(due.filter(({ id }) => !this.waiting.has(id)).map(({ queue, id }) => queue.remove(id)));
  }

  private async take(queue: Queue, id: string): Promise<void> {
    const job = await queue.getJob(id);
    const outcome = outcomeSchema.safeParse(job?.returnvalue).data;
    const waiting = this.waiting.get(id);
    // A failure from before this command, or from before its data were back, says nothing of the workers of today.
    const isStale =
      !job || [FILES_MISSING, ABANDONED].includes(job.failedReason) || !(job.timestamp >= performance.timeOrigin);
    if (!outcome && isStale) {
      await queue.remove(id);
      this.unsent.push(id);
      return;
    }
    this.taken.push({ queue, id, atMs: performance.now() });
    this.waiting.delete(id);
    if (outcome) waiting?.resolve(outcome);
    else waiting?.reject(new JobFailure(job?.failedReason ?? 'the worker gave no valid result'));
  }

  private get isEvicting(): boolean {
    return this.evictions !== undefined && this.evictions.latest > this.evictions.first;
  }

  private async lookRound(): Promise<void> {
    if (performance.now() < this.lookRoundAt || this.waiting.size === 0) return;
    const { redis, label } = this.connection;
    const isShared = (await this.lease.renew()) > 0;
    // The other command may have taken away results that this one waits for.
    if (isShared !== this.isShared) this.resubmitAt = 0;
    this.isShared = isShared;
    const [wasEvicting, latest] = [
      this.isEvicting,
      Number(/evicted_keys:(\d+)/.exec(await redis.info('stats'))?.[1] ?? 0),
    ];
    this.evictions = { first: this.evictions?.first ?? latest, latest };
    if (this.isEvicting && !wasEvicting) {
      this.warn(`${label} is full, and is evicting keys, so jobs may be lost and played again. ${EVICTS}`);
      this.resubmitAt = 0;
    }
    for (const [firmware, entry] of this.queues) {
      // The list covers all databases, and a hosted Redis may forbid it.
      const clients = await entry.queue.getWorkers().catch(() => undefined);
      const count = clients?.filter(({ db }) => Number(db) === (redis.options.db ?? 0)).length;
      const [which, flag] = firmware
        ? [" with this sweep's firmware", ' --mac FILE, with a copy of the same file']
        : ['', ''];
      if (count === 0 && entry.workers !== 0)
        this.warn(
          `no worker${which} is connected to ${label}. The jobs wait for one: minislot worker --queue URL${flag}`,
        );
      entry.workers = count;
    }
    this.lookRoundAt = performance.now() + LOOK_ROUND_MS;
  }

  /** An older snapshot can bring back jobs that were taken long ago, so all of this sweep's are looked for. */
  private async cleanUp(): Promise<void> {
    if ((await this.lease.release()) > 0) return;
    for (const { queue } of this.queues.values()) {
      const ids = await queue.getRanges(['waiting', 'delayed', 'completed', 'failed'], 0, -1);
      await Promise.all(ids.filter((id) => id.startsWith(this.idPrefix)).map((id) => queue.remove(id)));
    }
    await this.connection.redis.del(filesKey(this.packer.sweep));
  }
}
