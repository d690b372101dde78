// A sweep holds a lease while its command runs. Workers drop the jobs of one that has none.
import { randomUUID } from 'node:crypto';
import type { Redis } from 'ioredis';
import { PREFIX } from './connection.js';

const LEASE_SECONDS = 20;

/** The reason with which such a job fails. */
export const ABANDONED = 'its sweep has stopped';

const keyOf = (sweep: string): string => `${PREFIX}:owners:${sweep}`;

export async function isLeased(redis: Redis, sweep: string): Promise<boolean> {
  return (await redis.exists(keyOf(sweep))) > 0;
}

/** Commands that run the same sweep share its jobs. Times are those of Redis, so that no clocks need agree. */
export class Lease {
  private readonly owner = randomUUID();
  private readonly key: string;

  constructor(
    private readonly redis: Redis,
    sweep: string,
  ) {
    this.key = keyOf(sweep);
  }

  /** All three give the number of other commands that hold it. */
  async renew(): Promise<number> {
    const now = await this.dropLapsed();
    await this.redis.zadd(this.key, now + LEASE_SECONDS, this.owner);
    await this.redis.expire(this.key, LEASE_SECONDS);
    return this.others();
  }

  async others(): Promise<number> {
    return (await this.redis.zcard(this.key)) - 1;
  }

  async release(): Promise<number> {
    await this.dropLapsed();
    await this.redis.zrem(this.key, this.owner);
    return this.redis.zcard(this.key);
  }

  private async dropLapsed(): Promise<number> {
    const now = Number((await this.redis.time())[0]);
    await this.redis.zremrangebyscore(this.key, 0, now);
    return now;
  }
}
