import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BOARD_KINDS } from '../../../boards/kinds.js';
import { MACS } from '../../../host/scenario/macs/catalogue.js';
import { folderWith, MAIN, minislot, ROOT, startNode } from '../../support/cli.js';
import { inProcess } from '../../support/in-process.js';

const withoutTiming = (json: string) => json.replace(/"timing": \{[^}]*\}/, '');

test('grid-24 at load 0.5 carries 4.0 packets a slot with no conflict', async () => {
  const { status, stdout, stderr } = await minislot('run grid-24 --load 0.5 --json');
  expect([status, stderr]).toEqual([0, '']);
  const result = JSON.parse(stdout);
  expect(result.throughput).toBeCloseTo(4, 1);
  expect(result).toMatchObject({ conflictSlots: 0, growing: false, links: { length: 24 } });
});

test('the same seed gives the same bytes, and another seed does not', async () => {
  const outputs = await Promise.all(
    [7, 7, 8].map((seed) =>
      minislot(`run ring-9 --slots 2000 --runs 3 --set channel.miss=0.1 --workers 1 --json --seed ${seed}`),
    ),
  );
  const [first, again, other] = outputs.map(({ stdout }) => withoutTiming(stdout));
  expect(again).toBe(first);
  expect(JSON.parse(outputs[0].stdout).interval95.meanQueue).toHaveLength(2);
  expect(other.replace('"seed": 8', '"seed": 7')).not.toBe(first);
});

test('the summary says which load it picked, and warns of growth on standard error', async () => {
  const calm = await inProcess('run hidden-terminal --slots 5000');
  expect(calm.stdout).toContain('at load 0.4 (the default here)');
  expect(calm.stdout).toMatch(/^ +2 +s2 +r2 +0\.\d{3}/m);
  const overloaded = await inProcess('run hidden-terminal --slots 5000 --load 0.7');
  expect([calm.stderr, overloaded.status]).toEqual(['', 0]);
  expect(overloaded.stderr).toContain('warning: queues were still growing');
});

test('control characters in a node name never reach the terminal', async () => {
  const folder = folderWith({ 'a.yaml': 'network: {links: [{from: "\\e[2J", to: b}]}\nslots: 10' });
  const { stdout, stderr } = await inProcess('run a.yaml', folder);
  expect(stdout).toContain('\\x1b[2J');
  expect(stdout + stderr).not.toContain('\x1b');
});

test.each([[[]], [['--realtime']]])('Ctrl-C prints the results so far and exits 130 %j', async (flags) => {
  // The child interrupts itself once it listens, so that the test does not depend on how fast it starts.
  const hook = `process.on('newListener', (name) => name === 'SIGINT' && !globalThis.armed++ &&
    setTimeout(() => process.kill(process.pid, 'SIGINT'), 300)); globalThis.armed = 0;`;
  const args = [
    '--import',
    `data:text/javascript,${encodeURIComponent(hook)}`,
    MAIN,
    'run',
    'ring-9',
    '--slots',
    '2e9',
  ];
  const { status, stdout } = await startNode([...args, '--json', ...flags])[1];
  const result = JSON.parse(stdout);
  expect([status, result.interrupted]).toEqual([130, true]);
  expect(result.arrived).toBe(result.acknowledged + result.queued);
});

test.each([
  ['run missing.yaml', 'error: missing.yaml: no such file. Check the path.'],
  ['run grid24', 'no such file or preset. Did you mean "grid-24"?'],
  ['run docs', 'docs: this is a folder'],
  ['run mesh-300x300', 'this needs 90,000 nodes, but short addresses allow 65,534'],
  ['run grid-24 --slots 1.5', 'error: --slots: 1.5 is not allowed. Use a whole number'],
  ['run grid-24 --load -1 --json', 'error: --load: -1 is negative'],
  ['run grid-24 --load 0,5', 'error: --load: "0,5" has a decimal comma'],
  ['run grid-24 --set mac.windw=4', 'error: --set mac.windw: unknown key "windw". Did you mean "window"?'],
  ['run grid-24 --set chanel.loss=0.1', 'error: --set chanel.loss: unknown key "chanel". Did you mean "channel"?'],
  ['run grid-24 --sots 5', 'Did you mean --slots?'],
  ['run grid-24 --rate 0.1', 'Did you mean --load, or --set traffic.rate=X?'],
  ['run', "missing required argument 'scenario'"],
])('%s exits 2 with no stack trace', async (args, message) => {
  const { status, stdout, stderr } = await minislot(args);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('--help gives examples, and names every MAC and kind of board', async () => {
  const { status, stdout } = await minislot('run --help');
  expect(status).toBe(0);
  expect(stdout).toContain('minislot run grid-24 --load 0.5');
  const names = [...MACS.map(({ name }) => name), ...Object.keys(BOARD_KINDS)];
  expect(stdout.split(/[\s,:;]+/)).toEqual(expect.arrayContaining(names));
});

test("the manual's examples are the files in examples/, and they run", async () => {
  const read = (path: string) => readFileSync(join(ROOT, path), 'utf8');
  expect(read('docs/library.md')).toContain(read('examples/library.ts'));
  expect(read('docs/scenarios.md')).toContain(read('examples/first.yaml'));
  const library = await startNode(['--import', 'tsx', 'examples/library.ts'])[1];
  expect(library.stdout).toMatch(/^2\.\d\d packets a slot, 0 conflicts\n$/);
  expect((await inProcess('run examples/first.yaml')).stdout).toMatch(/Conflicts +none/);
});

test('--set takes a whole section, with its file, and keeps the flags that set keys in it', async () => {
  const sections = '--set traffic=poisson --set network=l.csv --set mac={"name":"d-ms"}';
  const { stdout } = await inProcess(
    `run grid-24 --load 0.3 ${sections} --slots 9 --json`,
    folderWith({ 'l.csv': 'from,to\na,b' }),
  );
  expect(JSON.parse(stdout).scenario).toMatchObject({
    nodes: 2,
    mac: { name: 'd-ms' },
    traffic: { pattern: 'poisson', load: 0.3 },
  });
});
