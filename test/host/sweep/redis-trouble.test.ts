import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { folderWith, MAIN, ROOT, startNode } from '../../support/cli.js';
import { inProcess } from '../../support/in-process.js';
import { freePort, startRedis } from '../../support/redis.js';
import { GATED_SWEEP, inMidJob, jobsIn, lab, SWEEP, until } from '../../support/redis-lab.js';

const says = (child, words: string) =>
  new Promise((resolve) => child.stderr.on('data', (text) => text.includes(words) && resolve(null)));

async function listening(serve): Promise<number> {
  const server = createServer(serve).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return server.address().port;
}

test('a worker that lacks the firmware leaves its jobs for one that has it', async (context) => {
  const { worker, submit, expectLocalResults } = await lab(context);
  const [[lacking, itsEnd], [child, ended]] = [worker('--workers 8 --json'), submit(GATED_SWEEP)];
  await Promise.all([says(child, "no worker with this sweep's firmware"), says(lacking, 'Taking jobs')]);
  worker();
  await expectLocalResults(GATED_SWEEP, ended);
  lacking.kill('SIGTERM');
  expect(JSON.parse((await itsEnd).stdout).failed).toBe(0);
});

test.for(['SIGINT', 'SIGKILL'] as const)('an endless sweep that gets %s frees its worker', async (signal, context) => {
  const { worker, submit, submitHere, query, expectLocalResults } = await lab(context);
  worker('');
  const [endless, ended] = submit('sweep net.csv --runs 3 --slots 2000000000', 'endless');
  await until(async () => expect(await jobsIn(query, 'active')).toBe(1));
  endless.kill(signal);
  await ended;
  // The lease of one that was killed runs out by itself, which is not waited for here.
  for (const key of await query('keys', 'minislot:owners:*')) {
    expect([signal, (await query('ttl', key)) > 0]).toEqual(['SIGKILL', true]);
    await query('del', key);
  }
  await expectLocalResults(SWEEP, submitHere(SWEEP));
});

test('two identical sweeps at once play each run once', async (context) => {
  const { worker, submit, expectLocalResults } = await lab(context);
  const sweeps = ['one', 'two'].map((out) => submit(SWEEP, out));
  await Promise.all(sweeps.map(([child]) => says(child, 'no worker')));
  const [child, ended] = worker('--json');
  await Promise.all(['one', 'two'].map((out, index) => expectLocalResults(SWEEP, sweeps[index][1], out)));
  child.kill('SIGTERM');
  expect(JSON.parse((await ended).stdout).finished).toBe(6);
});

test('each refusal of Redis gets its own remedy, and the permissions in the docs are enough', async (context) => {
  const { url, port, query, desk, bench, expectLocalResults } = await lab(context);
  const [, documented] = /ACL SETUSER minislot on >SECRET (.*)/.exec(readFileSync(join(ROOT, 'docs/queue.md'), 'utf8'));
  await query('acl', 'setuser', 'good', 'on', '>50%off', ...documented.split(' '));
  await query('acl', 'setuser', 'poor', 'on', '>x', '~other:*', '+@all');
  const old = await listening((socket) =>
    socket
      .on('error', () => {})
      .on('data', (bytes) => {
        for (const [, command] of String(bytes).matchAll(/\*\d+\r\n\$\d+\r\n(\w+)/g))
          socket.write(
            /info/i.test(command) ? '$19\r\nredis_version:4.0.9\r\n' : `-ERR unknown command '${command}'\r\n`,
          );
      }),
  );
  const refusalOf = async (queue: string) => (await inProcess(`worker --queue ${queue}`)).stderr;
  expect([
    await refusalOf(`redis://poor:x@127.0.0.1:${port}`),
    await refusalOf(`${url}/99`),
    await refusalOf(`redis://127.0.0.1:${old}`),
  ]).toEqual(
    ['lacks a permission', 'no database of that number', 'version 4.0.9, which is too old'].map((words) =>
      expect.stringContaining(words),
    ),
  );
  const queue = `--queue redis://good:50%off@127.0.0.1:${port}`;
  startNode([MAIN, ...`worker --workers 1 ${queue}`.split(' ')], bench);
  await expectLocalResults(SWEEP, inProcess(`${SWEEP} --out out ${queue}`, desk));
  await query('config', 'set', 'maxmemory', '1');
  expect(await inProcess(`${SWEEP} --out full ${queue}`, desk)).toMatchObject({
    status: 3,
    stderr: expect.stringContaining('out of memory'),
  });
  await query('config', 'set', 'maxmemory', '0');
  await query('replicaof', '127.0.0.1', String(await freePort()));
  expect(await refusalOf(url)).toContain('it is a read-only replica');
});

test('a sweep outlasts a failover, in which the old primary stays up as a replica', async (context) => {
  const { desk, bench, expectLocalResults } = await lab(context);
  const ports = [await freePort(), await freePort()];
  for (const port of ports) onTestFinished(await startRedis(port, folderWith()));
  let primary = ports[0];
  const name = await listening((socket) => {
    const onward = connect(primary, '127.0.0.1');
    for (const end of [socket, onward]) end.on('error', () => {});
    socket.pipe(onward).pipe(socket);
  });
  const start = (command: string, folder: string) =>
    startNode([MAIN, ...`${command} --queue redis://127.0.0.1:${name}`.split(' ')], folder);
  writeFileSync(join(bench, 'hold'), '');
  start('worker --workers 1 --lock-seconds 2 --mac copy.ts', bench);
  const [, ended] = start(`${GATED_SWEEP} --out out`, desk);
  await until(() => readFileSync(join(bench, 'held')));
  primary = ports[1];
  const admin = connect(ports[0], '127.0.0.1').end(`replicaof 127.0.0.1 ${ports[1]}\r\n`);
  await once(admin, 'data');
  rmSync(join(bench, 'hold'));
  await expectLocalResults(GATED_SWEEP, ended);
  expect((await ended).stderr).toContain('has become a read-only replica');
});

test('eviction is named, and what it took is played again', async (context) => {
  const { submitter, first, query, release, expectLocalResults } = await inMidJob(
    context,
    '--maxmemory-policy',
    'allkeys-random',
  );
  // While it is full, Redis refuses writes too, which would end the sweep. So none is made meanwhile.
  for (const [child] of [submitter, first]) child.kill('SIGSTOP');
  await query('eval', "for i = 1, 50 do redis.call('set', 'other' .. i, 'x') end", '0');
  await query('config', 'set', 'maxmemory', '1');
  await until(async () => expect(await query('info', 'stats')).toMatch(/evicted_keys:[1-9]/));
  await query('config', 'set', 'maxmemory', '0');
  for (const [child] of [submitter, first]) child.kill('SIGCONT');
  release();
  const { stderr } = await submitter[1];
  expect(stderr).toMatch(/evict.*noeviction/);
  expect(stderr).not.toContain('Install the same');
  await expectLocalResults(GATED_SWEEP, submitter[1]);
});
