import {
  appendFileSync,
  cpSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { parseValues } from '../../../host/cli/axis-flags.js';
import { draftOf } from '../../../host/io/input/draft.js';
import { OutcomeTable } from '../../../host/sweep/outcome-table.js';
import { planSweep } from '../../../host/sweep/plan.js';
import { estimate } from '../../../host/sweep/results.js';
import { openOffline } from '../../support/browser.js';
import { folderWith, MAIN, minislot, ROOT, startNode } from '../../support/cli.js';
import { inProcess } from '../../support/in-process.js';
import { needs } from '../../support/system.js';

const read = (...path: string[]) => readFileSync(join(...path), 'utf8');
const snapshot = (folder: string) => readdirSync(folder).map((name) => [name, read(folder, name)]);

function rowsOf(csv: string) {
  const [header, ...rows] = csv
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  return rows.map((row) => Object.fromEntries(header.map((name, column) => [name, row[column]])));
}

test('ranges keep their last value and their decimals', () => {
  expect(parseValues('0.1:0.7:0.2, 0.95', '')).toEqual([0.1, 0.3, 0.5, 0.7, 0.95]);
  expect(parseValues('log,true,[0.1,0.2]', '')).toEqual(['log', true, [0.1, 0.2]]);
});

test('rows come in a fixed order, agree with run, and leave out options that a MAC lacks', async () => {
  const folder = folderWith();
  const common = 'ring-9 --runs 2 --slots 500 --json';
  const { stdout } = await minislot(
    `sweep ${common} --set mac.window=4,8 --load 0.01,0.02 --mac d-ms,gms --workers 1 --out a`,
    folder,
  );
  const rows = rowsOf(read(folder, 'a/results.csv'));
  expect(rows.map((row) => [row.mac, row.level, row.load, row['mac.window'], row.run].join(' '))).toEqual([
    ...['0.01 4', '0.01 8', '0.02 4', '0.02 8'].flatMap((point) => [1, 2].map((run) => `d-ms node ${point} ${run}`)),
    ...['0.01 ', '0.02 '].flatMap((point) => [1, 2].map((run) => `gms link ${point} ${run}`)),
  ]);
  const alone = JSON.parse((await inProcess(`run ${common} --set mac.window=8 --load 0.02 --mac d-ms`)).stdout);
  expect((Number(rows[6].meanQueue) + Number(rows[7].meanQueue)) / 2).toBeCloseTo(alone.meanQueue, 9);
  expect(JSON.parse(stdout).points[3].interval95.meanQueue[1]).toBeCloseTo(alone.interval95.meanQueue[1], 9);
});

test('one worker, two workers, and a sweep that was interrupted and killed give the same CSV', async () => {
  const folder = folderWith();
  const sweep = 'sweep ring-9 --mac q-csma,hybrid --load 0.01:0.05:0.01 --runs 6 --slots 5000';
  await inProcess(`${sweep} --workers 1 --out one`, folder);
  const journal = join(folder, 'two/runs.jsonl');
  const size = () => (existsSync(journal) ? statSync(journal).size : 0);
  for (const [signal, status] of [
    ['SIGINT', 130],
    ['SIGKILL', null],
  ] as const) {
    const before = size();
    const [child, outcome] = startNode([MAIN, ...`${sweep} --workers 2 --out two`.split(' ')], folder);
    await vi.waitUntil(() => size() > before, { timeout: 60_000, interval: 2 });
    child.kill(signal);
    expect((await outcome).status).toBe(status);
  }
  expect(existsSync(join(folder, 'two/results.csv'))).toBe(false);
  appendFileSync(journal, '{"point":9,"run":5,"outcome":{"meanQ');
  const { resumed } = JSON.parse((await minislot(`${sweep} --workers 2 --out two --json`, folder)).stdout);
  expect(resumed).toBeGreaterThan(1);
  expect(read(journal).trim().split('\n')).toHaveLength(60);
  expect(read(folder, 'two/results.csv')).toBe(read(folder, 'one/results.csv'));
});

test('a folder with other results is refused and left as it was, but the same sweep in other words is not', async () => {
  const folder = folderWith({ 'results.csv': 'mine' });
  await inProcess('sweep ring-9 --slots 100 --load 0.01,0.02 --workers 1 --out a', folder);
  writeFileSync(join(folder, 'a/results.csv'), 'edited');
  const before = snapshot(join(folder, 'a'));
  for (const change of ['--seed 2', '--runs 2', '--mac hybrid', '--set mac.window=4', '--set channel.loss=0.1']) {
    const { status, stderr } = await inProcess(`sweep ring-9 --slots 100 --load 0.01,0.02 --out a ${change}`, folder);
    expect([status, stderr]).toEqual([2, expect.stringContaining('holds a different sweep')]);
  }
  expect(
    (await inProcess('sweep ring-9 --slots 100 --load 0.01:0.02:0.01 --seed 1 --mac q-csma --out a', folder)).status,
  ).toBe(0);
  expect(snapshot(join(folder, 'a'))).toEqual(before);
  expect((await inProcess('sweep ring-9 --out .', folder)).stderr).toContain(
    'results.csv: this is not from this sweep',
  );
  expect(read(folder, 'results.csv')).toBe('mine');
});

test('a stored version-1 sweep opens whole, and a newer one is refused', async () => {
  const [folder, stored] = [folderWith(), join(ROOT, 'test/formats/sweep-v1')];
  cpSync(stored, folder, { recursive: true });
  rmSync(join(folder, 'results.csv'));
  const args = 'sweep ring-9 --mac hybrid,gms --load 0.01,0.05 --runs 2 --slots 200 --json --out .';
  expect(JSON.parse((await inProcess(args, folder)).stdout)).toMatchObject({ runs: 8, resumed: 8 });
  expect(rowsOf(read(folder, 'results.csv'))).toMatchObject(rowsOf(read(stored, 'results.csv')));
  writeFileSync(join(folder, 'sweep.json'), read(stored, 'sweep.json').replace('"version":1', '"version":2'));
  expect((await inProcess(args, folder)).stderr).toContain('written by a newer minislot');
});

test.each([
  ['sweep grid-24 --mac q-csma,gms --level node', '--level: gms is centralized, so it has no node level'],
  ['sweep grid-24 --mac q-csma,hybird', '--mac: "hybird" is not allowed. Did you mean "hybrid"?'],
  ['sweep grid-24 --load 0.9:0.1:0.1', '--load: 0.9:0.1:0.1 runs backward'],
  ['sweep grid-24 --load 0.1:0.9:0', 'never moves forward'],
  ['sweep grid-24 --load=', '--load: a value is empty'],
  ['sweep grid-24 --load 0:1:1e-12', 'has more than 10000 values'],
  ['sweep grid-24 --load 0.5,1.7', '--load: link 4 would get 1.02 packets a slot'],
  ['sweep grid-24 --load 0.5,0.5', '0.5 is listed twice'],
  ['sweep grid-24 --mac gms,d-ms --set mac.depth=1,2', '--set mac.depth: unknown key'],
  ['sweep grid-24 --workers 0', '--workers: 0 is not allowed'],
  ['sweep grid-24 --out file/inside', 'file/inside: cannot write here: a part of the path is a file'],
  ['paper --out file', 'cannot write here'],
  ['run mesh-20x20 --mac mws', 'exact mws would take too long on these 760 links'],
  ['run grid-24 --level link --set channel.loss=0.1', 'link level is an ideal model, with no channel'],
])('%s is refused before any work', async (args, message) => {
  const folder = folderWith({ file: '' });
  const { status, stderr } = await (args.includes('--level') ? minislot : inProcess)(args, folder);
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  expect(readdirSync(folder)).toEqual(['file']);
});

test('the report shows labelled log-scale plots with intervals in Chromium, with no network', async (context) => {
  const chromium = needs(context, 'chromium');
  const folder = folderWith();
  await inProcess(
    'sweep grid-24 --mac q-csma,d-ms --load 0.2:0.8:0.3 --set mac.burst=1,2 --runs 3 --slots 500 --workers 1 --out a',
    folder,
  );
  const { page, problems } = await openOffline(chromium, join(folder, 'a/report.html'));
  expect(await page.locator('h2').allTextContents()).toEqual(['mac.burst 1', 'mac.burst 2', 'Means over runs']);
  const plot = page.locator('figure svg').first();
  const texts = await plot.locator('text').allTextContents();
  expect(texts).toEqual(
    expect.arrayContaining([
      'q-csma',
      'd-ms',
      'packets a link, log scale',
      'load ρ (share of capacity)',
      '0.1',
      '1',
      '10',
    ]),
  );
  expect(await plot.locator('[aria-label="line"] path').count()).toBe(2);
  expect(await plot.locator('[aria-label="rule"] line').count()).toBe(6);
  const clipped = await page.$$eval('svg text', (labels) =>
    labels.flatMap((label) => {
      const [inner, outer] = [label, label.closest('svg')].map((element) => element.getBoundingClientRect());
      return inner.left < outer.left - 1 || inner.right > outer.right + 1 ? [label.textContent] : [];
    }),
  );
  expect([clipped, problems]).toEqual([[], []]);
});

test('paper judges its claims from the runs, and a claim that fails is no failure', async () => {
  const folder = folderWith();
  const { status, stdout } = await minislot('paper --slots 400 --runs 2 --workers 1 --json --out p', folder);
  const verdict = (words: string) => JSON.parse(stdout).claims.find(({ claim }) => claim.includes(words)).holds;
  expect([status, verdict('low to moderate load'), verdict('least delay of the distributed')]).toEqual([
    0,
    true,
    false,
  ]);
  expect(read(folder, 'p/report.html').match(/<svg/g)).toHaveLength(6);
  expect(rowsOf(read(folder, 'p/grid/results.csv'))).toHaveLength(7 * 10 * 2);
});

test('a sweep says once what it assumed, and that a load changes nothing', async () => {
  const folder = folderWith({ 'p.csv': 'id,x,y\na,0,0\nb,9,0' });
  const { stderr } = await inProcess(
    'sweep p.csv --load 0.1,0.2 --set traffic=saturated --slots 9 --workers 1',
    folder,
  );
  expect(stderr.match(/--load changes nothing|assumed a range of 50 m/g).sort()).toEqual([
    '--load changes nothing',
    'assumed a range of 50 m',
  ]);
});

test('a sweep lists no floor beside floors, whatever the file says', () => {
  const site = { network: { positions: { a: [0, 0], b: [9, 0] } }, radio: { model: 'log-distance', floor: -120 } };
  const floors = [];
  const points = planSweep(
    draftOf(site, 'site'),
    [{ key: 'radio.floor', values: parseValues('none,-110', ''), origin: '' }],
    ({ origin }) => floors.push(origin.plan.radio.floor),
  );
  expect([points.map(({ labels }) => labels['radio.floor']), floors]).toEqual([
    ['none', -110],
    [undefined, -110],
  ]);
});

test('a JSON value is one value of an axis, whatever commas it holds', () => {
  const values = [[{ kind: 'jammer', nodes: ['n1', 'n2'] }], [], { a: 1, b: [[1], [2]] }, 'x,y'];
  expect(parseValues(values.map((value) => JSON.stringify(value)).join(', '), '')).toEqual(values);
  expect(parseValues('{a,b[1,2].csv', '')).toEqual(['{a', 'b[1,2].csv']);
});

test('a sweep can list no queue limit beside limits', () => {
  const limits = [];
  const axis = { key: 'traffic.queueLimit', values: parseValues('none,4', ''), origin: '' };
  planSweep(draftOf({ network: 'line-2', traffic: { queueLimit: 9 } }, 's'), [axis], ({ traffic }) =>
    limits.push(traffic.queueLimit),
  );
  expect(limits).toEqual([null, 4]);
});

test('a figure that older runs lack has no mean, unlike one that a run could not give', () => {
  const meanOf = (...all) => {
    const outcomes = new OutcomeTable(all.length);
    for (const [run, extras] of all.entries()) outcomes.set(run, { extras });
    return estimate({ labels: {}, outcomes }, 'chargeMah').mean;
  };
  expect([meanOf(undefined, { chargeMah: 2 }), meanOf({ chargeMah: null }, { chargeMah: 2 })]).toEqual([Number.NaN, 2]);
});
