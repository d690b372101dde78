// Input that could be taken two ways, or that asks for what cannot be done.

import { mkdirSync, readFileSync, rmdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import tdma from '../../../examples/tdma.js';
import { showBroken } from '../../../host/cli/broken-invariant.js';
import { overridesOf, remarksOn } from '../../../host/cli/scenario-flags.js';
import { buildScenario } from '../../../host/index.js';
import { loadAndResolve } from '../../../host/scenario/load.js';
import { folderWith, ROOT } from '../../support/cli.js';
import { inProcess } from '../../support/in-process.js';

const aloha = (first: string) =>
  readFileSync(join(ROOT, 'examples/aloha.ts'), 'utf8').replace('const link =', `${first}\nconst link =`);
const graphml = (edges: string) =>
  `<graphml><graph edgedefault="undirected"><node id="a"/><node id="b"/><node id="c"/>${edges}</graph></graphml>`;

test.for([
  ['run a.txt', '1 2 0.9\n3 4 0.8\n5 6 0.7', 2, /header/],
  ['run a.txt', '1 2 -60\n3 4 -70\n5 6 -90', 2, /header/],
  ['run a.graphml', graphml('<edge source="a" target="B"/>'), 2, /no node has the id "B"/],
  [
    'inspect a.graphml',
    graphml('<edge source="b" target="a" directed="1"/><edge source="b" target="c"/>'),
    0,
    /1 link,.*no traffic on 1 edge.* 1 +b +a /s,
  ],
  ['sweep line-2 --slots 5 --mac ./a.ts', aloha("radio.log('would require (at least) a retry');"), 0, /1 run/],
  ['run line-2 --mac ./a.ts', aloha('radio.sync({ source: radio.peer(0) });'), 2, /has just received it/],
  [
    'verify line-2 --no-seeded-runs --mac ./a.ts',
    aloha('while (radio.queueLength(0) > 2) radio.drop(0);').replace('queueHorizon: () => 1', 'queueHorizon: () => 3'),
    1,
    /NOT PROVED: the longer a queue/,
  ],
  [
    'run line-2 --set mac.stats=1 --mac ./a.c',
    '#include <minislot.h>\nvoid ms_configure(ms_config *c) { (void)c; if (ms_option("stats", 0, 0, 1)) ms_declare_counter("n"); }',
    2,
    /counter "n" only under some options/,
  ],
  ['verify line-2 --no-seeded-runs --mac ./a.ts', aloha(''), 0, /no two links of this network conflict/],
  ['verify line-3 --no-seeded-runs --mac ./a.ts', aloha('return;'), 0, /no link ever sends/],
  ['run line-2 --slots 900 --mac ./a.ts', aloha('return;'), 0, /is data\n.*no packet was ever acknowledged/s],
  ['run line-2 --mac ./a.ts', aloha('radio.memory.tries = 1;'), 2, /tries.*Declare it in the MAC's memory/],
  ['run a.yaml', '{ network: { positions: { a: [0, 0], b: [99, 0] } }, radio: log-distance }', 2, /Raise radio.power/],
  [
    'verify a.yaml --set mac.window=2',
    '{ network: { positions: { a: [0, 0], b: [9, 0] } }, radio: log-distance }',
    0,
    /SAFE in a simpler setting/,
  ],
  [
    'verify a.yaml',
    '{ network: { positions: { a: [0, 0], b: [9, 0] }, minDelivery: 0.5 }, radio: { range: 20 }, mac: { name: d-ms, window: 2 } }',
    0,
    /^(?!.*Left out).*SAFE/s,
  ],
] as const)('%s (%#)', async ([command, content, status, words]) => {
  const outcome = await inProcess(command, folderWith({ [/\ba\.\w+/.exec(command)[0]]: content }));
  expect([outcome.status, outcome.stdout + outcome.stderr]).toEqual([status, expect.stringMatching(words)]);
});

test('a sweep does not take up the runs of a network whose ratios fall on other links', async () => {
  const scenarioOf = (...names: string[]) => {
    const links = [0, 1].map((at) => ({ from: names[at], to: names[at + 1] }));
    return JSON.stringify({
      network: { links, delivery: [{ from: 'a', to: 'b', ratio: 0.2 }] },
      traffic: { load: 0.1 },
      slots: 9,
    });
  };
  const folder = folderWith({ 'one.json': scenarioOf('a', 'b', 'c'), 'other.json': scenarioOf('c', 'b', 'a') });
  expect((await inProcess('sweep one.json', folder)).status).toBe(0);
  expect(await inProcess('sweep other.json', folder)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('a different sweep'),
  });
});

test('replay names the memory that it cannot compare', async () => {
  const withCell = (name: string) =>
    aloha('').replace('memory: {}', `memory: { ${name}: word('kept') }`).replace('SlotLayout }', 'SlotLayout, word }');
  const folder = folderWith({ 'old.ts': withCell('tries'), 'new.ts': withCell('attempts') });
  await inProcess('run line-2 --slots 5 --mac ./old.ts --record t.trace', folder);
  const warningsOf = async (name: string) =>
    (await inProcess(`replay t.trace --speed max --mac ./${name}.ts`, folder)).stderr;
  expect([await warningsOf('old'), await warningsOf('new')]).toEqual(['', expect.stringContaining('has no tries')]);
});

test('the replay that a broken invariant advises names the firmware', async () => {
  const scenario = { boards: {}, mac: { source: { file: './mac.ts' } } };
  expect(await showBroken(scenario as never, { first: { run: 1, slot: 6 } } as never, 't')).toEqual([
    'See minislot replay t --mac ./mac.ts --run 1 --from 2 --to 6 --print',
  ]);
});

const remarksWith = async (flags) => remarksOn(await loadAndResolve('line-2', overridesOf(flags)), flags);

test('a load that another flag overrules is named', async () => {
  expect(await remarksWith({ load: '0.1' })).toEqual([]);
  expect(await remarksWith({ load: '0.1', set: ['traffic.rate=0.2'] })).toEqual([
    expect.stringContaining('--load 0.1 changes nothing, since --set traffic.rate=0.2 sets'),
  ]);
});

test('a setting that these boards are not tuned by is named', async () => {
  const board = ['n1=emulated'];
  expect(await remarksWith({ board, set: ['boards.frequency=868.2'] })).toEqual([]);
  expect(await remarksWith({ board, set: ['boards.channel=15'] })).toEqual([
    'warning: --set boards.channel: emulated boards have no such setting. Use --frequency.',
  ]);
});

test('a broken invariant is shown although its trace cannot be saved', async ({ onTestFinished }) => {
  const scenario = buildScenario({ network: 'line-2', mac: { ...tdma, invariants: { never: () => false } } });
  // Not even root can write in a folder that is gone.
  const [home, gone] = [process.cwd(), join(folderWith(), 'gone')];
  mkdirSync(gone);
  process.chdir(gone);
  onTestFinished(() => process.chdir(home));
  rmdirSync(gone);
  const lines = await showBroken(scenario, { first: { run: 1, slot: 0 } } as never);
  expect(lines.join('\n')).toMatch(/^BROKEN: .*"never".*The trace was not saved.*cannot write here/s);
});
