import { Redis } from 'ioredis';
import { InputError } from '../../io/input/input-error.js';
import { QueueError, queueFailure, REPLICA, URL_VARIABLE } from './failures.js';

export const PREFIX = 'minislot';
const FIRST_CONNECTION_MS = 4000;
/** BullMQ's own demand. */
const OLDEST_VERSION = 5;
/** ioredis is to connect anew, and send the command again. */
const RESEND = 2;

/** Each firmware has a queue of its own, so a worker never meets a job that it lacks the code for. */
export function queueName(firmware?: string): string {
  return firmware === undefined ? 'jobs' : `jobs-${firmware}`;
}

export interface Connection {
  readonly redis: Redis;
  /** Such as `Redis at host:6379`. */
  readonly label: string;
}

function decodable(text: string): string {
  try {
    return decodeURIComponent(text) && text;
  } catch {
    // Its % begins no escape, so it is meant as it stands.
    return text.replaceAll('%', '%25');
  }
}

function urlOf(flag: string | true | undefined): URL {
  const text = typeof flag === 'string' ? flag : process.env[URL_VARIABLE];
  if (!text) throw new InputError(`no queue is given. Use --queue redis://HOST, or set ${URL_VARIABLE}.`);
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^rediss?:$/.test(url.protocol) && url.hostname && /^(\/\d*)?$/.test(url.pathname + url.search + url.hash))
    return Object.assign(url, { username: decodable(url.username), password: decodable(url.password) });
  throw new InputError(
    '--queue: this is no Redis URL. Use redis://HOST:PORT, with any :PASSWORD@ before the host. Write @, /, ?, # and % in a password as %xx.',
  );
}

async function checkServer(redis: Redis, label: string, warn: (message: string) => void): Promise<void> {
  const info = await redis.info();
  const [, version = '', major] = /redis_version:((\d+)\S*)/.exec(info) ?? [];
  if (Number(major) < OLDEST_VERSION)
    throw new QueueError(`${label}: it is version ${version}, which is too old. Use ${OLDEST_VERSION}.0 or later.`);
  if (/maxmemory_policy:(?!noeviction)/.test(info))
    warn(`${label} may evict jobs. Set its maxmemory-policy to noeviction.`);
  // A write from a script, as all of BullMQ's are, shows a replica or a missing permission at once.
  await redis.eval("return redis.call('del', KEYS[1])", 1, `${PREFIX}:probe`);
}

/**
 * The first connection must succeed at once. Later ones are tried for ever, and commands wait for them, as BullMQ
 * asks of workers.
 */
export async function connect(flag: string | true | undefined, warn: (message: string) => void): Promise<Connection> {
  const url = urlOf(flag);
  const label = `Redis at ${url.hostname}:${url.port || 6379}`;
  const retryStrategy = (attempt: number): number => Math.min(100 * 2 ** attempt, 2000);
  let hasStarted = false;
  let isDemoted = false;
  // After a failover the old primary is a replica, and the name leads to the new one.
  const reconnectOnError = ({ message }: Error): typeof RESEND | false => {
    if (!hasStarted || !REPLICA.test(message)) return false;
    if (!isDemoted)
      warn(`${label} has become a read-only replica. Connecting again, until the name leads to a primary.`);
    isDemoted = true;
    return RESEND;
  };
  const redis = new Redis(url.href, { maxRetriesPerRequest: null, retryStrategy, reconnectOnError });
  let hasShakenHands = false;
  redis.once('connect', () => {
    hasShakenHands = url.protocol === 'rediss:';
  });
  let timer: NodeJS.Timeout | undefined;
  try {
    await new Promise<void>((resolve, reject) => {
      timer = setTimeout(reject, FIRST_CONNECTION_MS, new Error('no answer'));
      checkServer(redis.on('error', reject), label, warn).then(resolve, reject);
    });
    hasStarted = true;
  } catch (error) {
    redis.disconnect();
    // In TLS 1.3 the server judges the client after the handshake, and its alert is often lost in the reset.
    const isCutOff = hasShakenHands && /ECONNRESET|EPIPE/.test(String((error as NodeJS.ErrnoException).code));
    throw queueFailure(label, isCutOff ? new Error('CERTIFICATE_REQUIRED') : error);
  } finally {
    clearTimeout(timer);
  }
  let isUp = true;
  redis.on('reconnecting', () => {
    if (isUp && !isDemoted) warn(`${label} has gone away. Waiting for it to come back.`);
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
