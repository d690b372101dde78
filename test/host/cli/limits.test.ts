import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { parseDraft } from '../../../host/scenario/yaml-draft.js';
import { folderWith, MAIN, minislot, startNode } from '../../support/cli.js';
import { inProcess } from '../../support/in-process.js';

const withHeap = (megabytes: number, command: string, folder?: string) =>
  startNode([`--max-old-space-size=${megabytes}`, MAIN, ...command.split(' ')], folder)[1];

test('2 MB of conflict pairs in YAML run in a heap of 512 MB', async () => {
  const pairs = Array.from({ length: 260_000 }, (_, index) => `[${1 + (index % 9)},${100 + (index % 887)}]`);
  const folder = folderWith({ 's.yaml': `network:\n  conflicts:\n    links: 999\n    pairs: [${pairs}]` });
  expect(await withHeap(512, 'run s.yaml --slots 1', folder)).toMatchObject({ status: 0 });
});

test('short lists mean the same in a large file, and YAML that cannot fit is refused', async () => {
  const text = `# ${'x'.repeat(100_000)}\na: [[1, 2], [ b,c_1 ], [true, 1], [1.5, -2, 3], ["1", 2], [1, [2, 3]], [Null, 0x10], [-0, 01]]\nb:\n  - [7, 8] # [9, 9]\n  - "[1, 2]"\nc: &k [1, 2]\nd: *k\ne: x [1, 2]`;
  expect(parseDraft(text, 's.yaml').data).toEqual(parse(text));
  const folder = folderWith({ 's.yaml': `network:\n  nodes: [${'a,'.repeat(900_000)}]` });
  expect(await withHeap(128, 'run s.yaml', folder)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('max-old-space-size'),
  });
});

test.for([
  [10_000, 2, /limit of 100,000,000 packets would arrive in one slot. Lower traffic.backlog/],
  [2000, 2, /39,600,000 packets that arrive in one slot would take \d+ MB/],
  [900, 0, /^$/],
] as const)('mesh-100x100 with a backlog of %i ends with %i in 512 MB', async ([backlog, status, message]) => {
  const outcome = await withHeap(
    512,
    `run mesh-100x100 --set traffic=saturated --set traffic.backlog=${backlog} --slots 1`,
  );
  expect(outcome).toMatchObject({ status, stderr: expect.stringMatching(message) });
});

test('a sweep resumes with 100,000 runs in a heap that could not hold them as objects', async () => {
  const [folder, sweep] = [folderWith(), 'sweep line-2 --slots 40 --workers 1 --out'];
  await inProcess(`${sweep} one --runs 1`, folder);
  const [plan, { outcome }] = ['sweep.json', 'runs.jsonl'].map((name) =>
    JSON.parse(readFileSync(join(folder, 'one', name), 'utf8')),
  );
  plan.points[0].runs = plan.points[0].scenario.runs = 100_000;
  mkdirSync(join(folder, 'many'));
  writeFileSync(join(folder, 'many/sweep.json'), JSON.stringify(plan));
  const lines = Array.from({ length: 99_999 }, (_, run) => `${JSON.stringify({ point: 0, run, outcome })}\n`);
  writeFileSync(join(folder, 'many/runs.jsonl'), `${lines.join('')}{"poi`);
  expect(await withHeap(56, `${sweep} many --runs 100000`, folder)).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('99999 of'),
  });
  expect(readFileSync(join(folder, 'many/results.csv'), 'utf8').split('\n')).toHaveLength(100_002);
});

test('a trace that could not hold the memories is refused before the run', async () => {
  const folder = folderWith();
  const outcome = await inProcess('run mesh-100x100 --mac sticky --set mac.depth=256 --record t', folder);
  expect([outcome.status, outcome.stderr, readdirSync(folder)]).toEqual([
    2,
    expect.stringContaining('Use a smaller depth'),
    [],
  ]);
});

let longTrace: Buffer | undefined;

async function recordLongTrace() {
  const folder = folderWith();
  await inProcess('run mesh-10x10 --slots 1500 --record t', folder);
  return readFileSync(join(folder, 't'));
}

test.for(['SIGINT', 'SIGTERM', 'SIGKILL'] as const)(
  'an export that gets %s leaves no draft, at the latest after the next',
  async (signal) => {
    longTrace ??= await recordLongTrace();
    const folder = folderWith({ t: longTrace });
    const [child, ended] = startNode([MAIN, 'export', 't', 'out.csv'], folder);
    await expect.poll(() => readdirSync(folder).length, { interval: 5, timeout: 60_000 }).toBe(2);
    child.kill(signal);
    await ended;
    expect(existsSync(join(folder, 'out.csv'))).toBe(false);
    if (signal === 'SIGKILL') await minislot('export t out.csv --to 1', folder);
    expect(readdirSync(folder).filter((name) => name !== 'out.csv')).toEqual(['t']);
  },
);
