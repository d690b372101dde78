import { Redis } from 'ioredis';
import { InputError } from '../../io/input/input-error.js';

/** Redis failed or cannot be reached. The message never holds its password. */
export class QueueError extends Error {
  override readonly name = 'QueueError';
}

const URL_VARIABLE = 'MINISLOT_QUEUE';
export const QUEUE = { name: 'jobs', prefix: 'minislot' } as const;
const FIRST_CONNECTION_MS = 4000;

const FAILURES: readonly (readonly [RegExp, string])[] = [
  [
    /WRONGPASS|invalid password|without any password/,
    `the password is wrong. Check it in the URL, or in ${URL_VARIABLE}.`,
  ],
  [/NOAUTH/, 'it needs a password. Put it in the URL, as :PASSWORD@ before the host.'],
  [/certificate/, 'its certificate is not trusted. Name the authority that signed it in NODE_EXTRA_CA_CERTS.'],
  [/ENOTFOUND|EAI_AGAIN/, 'no such host. Check its name.'],
  [/DENIED/, 'it is in protected mode. Give it a password with --requirepass.'],
  [/OOM/, 'it is out of memory. Raise its maxmemory.'],
];

export interface Connection {
  readonly redis: Redis;
  /** Such as `Redis at host:6379`. */
  readonly label: string;
}

export function queueFailure(label: string, error: unknown): QueueError {
  const { message, code = message } = error as NodeJS.ErrnoException;
  const known = FAILURES.find(([words]) => words.test(message))?.[1];
  const remedy =
    'Check that redis-server runs there, that its port is open, and whether it wants redis:// or rediss://.';
  return new QueueError(`${label}: ${known ?? `cannot be used (${code}). ${remedy}`}`);
}

function urlOf(flag: string | true | undefined): URL {
  const text = typeof flag === 'string' ? flag : process.env[URL_VARIABLE];
  if (!text) throw new InputError(`no queue is given. Use --queue redis://HOST, or set ${URL_VARIABLE}.`);
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^rediss?:$/.test(url.protocol) && url.hostname && /^(\/\d*)?$/.test(url.pathname + url.search + url.hash))
    return url;
  throw new InputError(
    '--queue: this is no Redis URL. Use redis://HOST:PORT, with any :PASSWORD@ before the host. Write @, /, ? and # in a password as %xx.',
  );
}

/**
 * The first connection must succeed at once. Later ones are tried for ever, and commands wait for them, as BullMQ
 * asks of workers.
 */
export async function connect(flag: string | true | undefined, warn: (message: string) => void): Promise<Connection> {
  const url = urlOf(flag);
  const label = `Redis at ${url.hostname}:${url.port || 6379}`;
  const retryStrategy = (attempt: number): number => Math.min(100 * 2 ** attempt, 2000);
  const redis = new Redis(url.href, { maxRetriesPerRequest: null, retryStrategy });
  let timer: NodeJS.Timeout | undefined;
  try {
    const memory = await new Promise<string>((resolve, reject) => {
      timer = setTimeout(reject, FIRST_CONNECTION_MS, new Error('no answer'));
      redis.on('error', reject).info('memory').then(resolve, reject);
    });
    if (!/maxmemory_policy:noeviction/.test(memory))
      warn(`${label} may evict jobs. Set its maxmemory-policy to noeviction.`);
  } catch (error) {
    redis.disconnect();
    throw queueFailure(label, error);
  } finally {
    clearTimeout(timer);
  }
  let isUp = true;
  redis.on('reconnecting', () => {
    if (isUp) warn(`${label} has gone away. Waiting for it to come back.`);
    isUp = false;
  });
  redis.on('ready', () => {
    isUp = true;
  });
  return { redis, label };
}

/** Whether the work ends within the time. With Redis away, BullMQ's calls wait for ever. */
export async function endsWithin(ms: number, work: Promise<unknown>): Promise<boolean> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<boolean>((resolve) => {
    timer = setTimeout(resolve, ms, false);
  });
  return Promise.race([work.then(() => true), late]).finally(() => clearTimeout(timer));
}
