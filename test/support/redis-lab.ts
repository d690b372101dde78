import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { expect, onTestFinished, type TestContext, vi } from 'vitest';
import { folderWith, MAIN, ROOT, startNode } from './cli.js';
import { inProcess } from './in-process.js';
import { csv, LINKS } from './network-files.js';
import { freePort, startRedis } from './redis.js';
import { needs } from './system.js';

export const PASSWORD = 'open@sesame';
export const SWEEP = 'sweep net.csv --mac q-csma,d-ms --runs 3 --slots 100';
export const until = (check: () => unknown) => vi.waitFor(check, { timeout: 100_000, interval: 20 });

// While the file `hold` exists, a job of this firmware says so and waits. Tests can thus strike in mid-job.
const GATED = `import { existsSync, writeFileSync } from 'node:fs';
${readFileSync(join(ROOT, 'examples/aloha.ts'), 'utf8')}
function gate() {
  while (existsSync('hold')) {
    writeFileSync('held', '');
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
  }
}`.replace('create: (radio, { p }) => ({', 'create: (radio, { p }) => (gate(), p === 1 && radio.peer(9), {');
export const GATED_SWEEP = 'sweep net.csv --mac d-ms,mac.ts --runs 3 --slots 100';

const localCsvs = new Map<string, Promise<string>>();

export async function lab(context: TestContext, ...settings: string[]) {
  needs(context, 'redis-server');
  const [port, data] = [await freePort(), folderWith()];
  // The workers' folder has the firmware, but not the network.
  const [desk, bench] = [folderWith({ 'net.csv': csv(LINKS), 'mac.ts': GATED }), folderWith({ 'copy.ts': GATED })];
  const url = `redis://:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}`;
  const start = () => startRedis(port, data, '--requirepass', PASSWORD, ...settings);
  let kill = await start();
  onTestFinished(async () => void (await kill()));
  const csvOf = (out: string) => readFileSync(join(desk, out, 'results.csv'), 'utf8');
  const localCsv = (sweep: string) => {
    const out = `local${localCsvs.size}`;
    if (!localCsvs.has(sweep))
      localCsvs.set(
        sweep,
        inProcess(`${sweep} --out ${out} --workers 1`, desk).then(() => csvOf(out)),
      );
    return localCsvs.get(sweep);
  };
  const query = async (command: string, ...args: string[]) => {
    const redis = new Redis(url);
    return redis.call(command, ...args).finally(() => redis.disconnect());
  };
  return {
    url,
    desk,
    bench,
    query,
    port,
    worker: (flags = '--mac copy.ts') =>
      startNode([MAIN, ...`worker --queue ${url} --workers 1 --lock-seconds 2 ${flags}`.trim().split(' ')], bench),
    submit: (sweep: string, out = 'out') =>
      startNode([MAIN, ...`${sweep} --queue ${url} --out ${out}`.split(' ')], desk),
    /** For a sweep that nothing befalls but its workers. */
    submitHere: (sweep: string) => inProcess(`${sweep} --queue ${url} --out out`, desk),
    restart: async () => {
      await kill();
      kill = await start();
    },
    async expectLocalResults(sweep: string, ended, out = 'out') {
      const { status, stdout, stderr } = await ended;
      expect([status, csvOf(out)], stderr).toEqual([0, await localCsv(sweep)]);
      expect(
        readFileSync(join(desk, out, 'runs.jsonl'), 'utf8')
          .trimEnd()
          .split('\n'),
      ).toHaveLength(6);
      expect(stdout + stderr + readFileSync(join(desk, out, 'sweep.json'))).not.toContain('sesame');
    },
  };
}

/** Starts a sweep, and returns once a worker is in the middle of a run. */
export async function inMidJob(context: TestContext, ...settings: string[]) {
  const site = await lab(context, ...settings);
  return holdJob(site, () => site.submit(GATED_SWEEP));
}

export async function holdJob<Submitter>(site: Awaited<ReturnType<typeof lab>>, submit: () => Submitter) {
  writeFileSync(join(site.bench, 'hold'), '');
  const [worker, submitter] = [site.worker(), submit()];
  await until(() => expect(existsSync(join(site.bench, 'held'))).toBe(true));
  return { ...site, first: worker, submitter, release: () => rmSync(join(site.bench, 'hold')) };
}

/** In the queues of all firmware. */
export async function jobsIn(query, state: 'wait' | 'active'): Promise<number> {
  const lengths = await Promise.all((await query('keys', `minislot:jobs*:${state}`)).map((key) => query('llen', key)));
  return lengths.reduce((total, length) => total + length, 0);
}
