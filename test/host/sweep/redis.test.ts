import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Packer, sha256, Unpacker } from '../../../host/sweep/redis/parcel.js';
import { folderWith, MAIN, minislot, startNode } from '../../support/cli.js';
import { inProcess } from '../../support/in-process.js';
import { freePort } from '../../support/redis.js';
import { GATED_SWEEP, holdJob, inMidJob, jobsIn, lab, PASSWORD, SWEEP, until } from '../../support/redis-lab.js';
import { needs } from '../../support/system.js';

test('two workers serve two sweeps with the local CSVs, and leave no file, lease or job in Redis', async (context) => {
  const { worker, submit, expectLocalResults, query } = await lab(context);
  const [[child, one], [, other]] = [submit(SWEEP, 'one'), submit(GATED_SWEEP, 'other')];
  await new Promise((resolve) =>
    child.stderr.on('data', (text) => text.includes('no worker is connected') && resolve(null)),
  );
  const workers = [worker(), worker()];
  await expectLocalResults(SWEEP, one, 'one');
  await expectLocalResults(GATED_SWEEP, other, 'other');
  expect(((await query('keys', '*')) as string[]).filter((key) => /files|owners|s[0-9a-f]{16}-/.test(key))).toEqual([]);
  for (const [process, ended] of workers) {
    await until(() => expect(process.stderr.bytesRead).toBeGreaterThan(0));
    process.kill('SIGTERM');
    expect((await ended).status).toBe(0);
  }
});

test.for(['SIGKILL', 'SIGTERM'] as const)('a job whose worker gets %s goes to another', async (signal, context) => {
  const site = await lab(context);
  const { first, submitter, worker, release, query, expectLocalResults } = await holdJob(site, () =>
    site.submitHere(GATED_SWEEP),
  );
  first[0].kill(signal);
  await first[1];
  expect((await jobsIn(query, 'active')) > 0).toBe(signal === 'SIGKILL');
  release();
  worker();
  await expectLocalResults(GATED_SWEEP, submitter);
});

test.for([
  ['with', ['--appendonly', 'yes', '--appendfsync', 'always']],
  ['without', []],
] as const)('a sweep outlasts a restart of Redis %s its data', async ([, settings], context) => {
  const { submitter, restart, release, expectLocalResults } = await inMidJob(context, ...settings);
  await restart();
  release();
  await expectLocalResults(GATED_SWEEP, submitter[1]);
});

test('a submitter that is killed and run again takes up the results that came meanwhile', async (context) => {
  const { submitter, first, submitHere, release, query, expectLocalResults } = await inMidJob(context);
  submitter[0].kill('SIGKILL');
  await submitter[1];
  release();
  await until(async () => expect([await jobsIn(query, 'wait'), await jobsIn(query, 'active')]).toEqual([0, 0]));
  first[0].kill('SIGKILL');
  await expectLocalResults(GATED_SWEEP, submitHere(GATED_SWEEP));
});

test('jobs that always fail are reported with their cause, and the others finish', async (context) => {
  const { worker, submitHere } = await lab(context);
  worker();
  const { status, stderr } = await submitHere('sweep net.csv --mac d-ms,mac.ts --set mac.p=0.5,1 --slots 100');
  expect([status, stderr]).toEqual([
    2,
    expect.stringMatching(/failed, and 2 of 3 runs are saved.*mac.p 1,.*run 1:\n.*there is no link 9/s),
  ]);
});

test('no Redis, or a wrong password, is status 3 with the remedy, and no password is shown', async (context) => {
  const { url, desk } = await lab(context);
  const outcomes = [
    await minislot(`${SWEEP} --queue ${url.replace('open', 'shut')}`, desk),
    await inProcess(`worker --queue ${url.replace(/:[^/]*@/, '')}`, desk),
    await minislot(`worker --queue redis://:sesame@127.0.0.1:${await freePort()}`, desk),
    await inProcess(`worker --qeue=${url}`, desk),
  ];
  expect(outcomes).toMatchObject([
    { status: 3, stderr: expect.stringContaining('the password is wrong') },
    { status: 3, stderr: expect.stringContaining('it needs a password') },
    { status: 3, stderr: expect.stringContaining('Check that redis-server runs there') },
    { status: 2 },
  ]);
  expect(JSON.stringify(outcomes)).not.toContain('sesame');
});

test('rediss:// works, from the environment, once its certificate is trusted', async (context) => {
  const [folder, port] = [folderWith(), await freePort()];
  const [key, certificate] = ['key.pem', 'cert.pem'].map((name) => join(folder, name));
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  execFileSync(needs(context, 'openssl'), [...request.split(' '), '-keyout', key, '-out', certificate], {
    stdio: 'pipe',
  });
  const tls = [
    '--tls-port',
    String(port),
    '--tls-key-file',
    key,
    '--tls-cert-file',
    certificate,
    '--tls-auth-clients',
    'no',
  ];
  const { desk, query, expectLocalResults } = await lab(context, ...tls);
  onTestFinished(() => void vi.unstubAllEnvs());
  vi.stubEnv('MINISLOT_QUEUE', `rediss://:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}`);
  expect((await inProcess('worker')).stderr).toContain('certificate is not trusted');
  vi.stubEnv('NODE_EXTRA_CA_CERTS', certificate);
  expect((await minislot(`worker --queue rediss://localhost:${port}`)).stderr).toContain(
    'certificate is for another host name',
  );
  await query('config', 'set', 'tls-ca-cert-file', certificate);
  await query('config', 'set', 'tls-auth-clients', 'yes');
  expect((await minislot('worker')).stderr).toContain('it demands a client certificate');
  await query('config', 'set', 'tls-auth-clients', 'no');
  startNode([MAIN, 'worker', '--workers', '1'], folder);
  await expectLocalResults(SWEEP, minislot(`${SWEEP} --out out --queue`, desk));
});

test('a network goes once, and a worker refuses other versions, paths and code', async () => {
  const packer = new Packer(sha256('sweep'));
  const network = { links: Array.from({ length: 500 }, (_, to) => ({ from: 'hub', to })) };
  const [parcel] = [1, 2].map((seed) => packer.pack({ scenario: { network, seed }, run: 0 }));
  expect([packer.files.size, JSON.stringify(parcel).length < 300]).toEqual([1, true]);
  const unpacker = new Unpacker(folderWith(), new Map(), async (_, name) => packer.files.get(name));
  expect(await unpacker.unpack(parcel)).toEqual({ scenario: { network, seed: 1 }, run: 0 });
  await expect(unpacker.unpack({ ...parcel, version: '0.0.1' })).rejects.toThrow('from minislot "0.0.1"');
  await expect(unpacker.unpack({ ...parcel, network: '../x' })).rejects.toThrow('malformed');
  await expect(unpacker.unpack({ ...parcel, others: { traffic: { file: 'notes.csv' } } })).rejects.toThrow(
    'opens none',
  );
  for (const mac of ['./mac.ts', { file: 'mac.js' }, { name: 'mac.mjs' }, 'mac.c']) {
    await expect(unpacker.unpack({ ...parcel, others: { mac } })).rejects.toThrow('opens none');
  }
  await expect(unpacker.unpack({ ...parcel, firmware: sha256('') })).rejects.toThrow('runs no code from the queue');
});

test('of two different sweeps that start together on one folder, one is refused', async (context) => {
  const { worker, submit, desk } = await lab(context);
  const sweeps = [1, 2].map((seed) => submit(`sweep net.csv --runs 2 --slots 100 --seed ${seed}`)[1]);
  expect((await Promise.race(sweeps)).status).toBe(2);
  worker('');
  expect((await Promise.all(sweeps)).map(({ status }) => status).sort()).toEqual([0, 2]);
  expect(readFileSync(join(desk, 'out/runs.jsonl'), 'utf8').trim().split('\n')).toHaveLength(2);
});

test('a worker plays firmware in C that a scenario on its command line names, with the numbers that the sweep defines', async (context) => {
  const { desk, bench, worker, submitHere } = await lab(context);
  for (const folder of [desk, bench]) {
    writeFileSync(
      join(folder, 'c.yaml'),
      'network: line-2\nslots: 1\nmac: { file: a.c, sources: [b.c], defines: { NAME: \'"sum"\', STEP: 1 } }',
    );
    writeFileSync(
      join(folder, 'a.c'),
      '#include <minislot.h>\nvoid ms_configure(ms_config *c) { ms_declare_counter(NAME); }',
    );
    writeFileSync(join(folder, 'b.c'), '#include <minislot.h>\nvoid ms_on_slot(void) { ms_count(NAME, STEP); }');
  }
  worker('--mac c.yaml');
  const { stdout } = await submitHere('sweep c.yaml --set mac.defines.STEP=2,3 --json');
  expect(JSON.parse(stdout).points.map((point) => point['counters.sum'])).toEqual([4, 6]);
});
