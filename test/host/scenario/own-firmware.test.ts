import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import aloha from '../../../examples/aloha.js';
import tdma from '../../../examples/tdma.js';
import { folderWith, minislot, ROOT } from '../../support/cli.js';
import { onPseudoTerminals } from '../../support/dongles.js';
import { inProcess } from '../../support/in-process.js';
import { simulate } from '../../support/simulate.js';

const ALOHA = readFileSync(join(ROOT, 'examples/aloha.ts'), 'utf8');

test.for([
  [2, 0.5],
  [5, 0.2],
  [10, 0.3],
])('slotted ALOHA with %i senders at p = %f carries n·p·(1−p)^(n−1)', async ([n, p]) => {
  const [links, slots] = [Array.from({ length: n }, (_, from) => ({ from, to: 'hub' })), 100_000];
  const { throughput } = await simulate({
    network: { links },
    mac: { firmware: aloha, p },
    traffic: 'saturated',
    slots,
  });
  const expected = n * p * (1 - p) ** (n - 1);
  expect(Math.abs(throughput - expected)).toBeLessThan(4 * Math.sqrt((expected * (1 - expected)) / slots));
});

test('radio time and charge of TDMA are those worked out by hand', async () => {
  // A slot is 800 + 800 + 4,448 + 800 µs. In one of four, a sends 608 + 4,256 µs and sleeps 800; else it listens 800.
  const network = { links: [{ from: 'a', to: 'b' }] };
  const { energy } = await simulate({
    network,
    mac: tdma,
    traffic: 'saturated',
    energy: 'cc2420',
    slots: 400,
    runs: 2,
  });
  const [sendingUs, asleepUs, totalUs] = [608 + 4256, 800 + 3 * 6048, 4 * 6848];
  expect(energy[0].sending).toBeCloseTo(sendingUs / totalUs, 12);
  expect(energy[0].dutyCycle).toBeCloseTo(1 - asleepUs / totalUs, 12);
  expect(energy[1].sending).toBeCloseTo(608 / totalUs, 12);
  const milliampMicroseconds = 17.4 * sendingUs + 0.02 * asleepUs + 18.8 * (totalUs - sendingUs - asleepUs);
  expect(energy[0].chargeMah).toBeCloseTo((100 * milliampMicroseconds) / 3.6e9, 12);
});

test('a file in a bare folder runs, sweeps and goes on boards, and a changed one is another sweep', async (context) => {
  const folder = folderWith();
  mkdirSync(join(folder, 'site'));
  writeFileSync(
    join(folder, 'site/p.ts'),
    "import { Kind } from 'minislot/hal';\nexport const P: number = 0.2 + Kind.DATA;",
  );
  writeFileSync(join(folder, 'site/my mac.ts'), `import { P } from './p.js';\n${ALOHA.replace('0.2', 'P')}`);
  writeFileSync(join(folder, 'site/s.yaml'), 'network: hidden-terminal\nmac: { file: my mac.ts, p: 0.4 }\nslots: 100');
  const expected = await simulate({ network: 'hidden-terminal', mac: { firmware: aloha, p: 0.4 }, slots: 100 });
  const { specs } = await onPseudoTerminals(context, 1);
  const result = JSON.parse(
    (await minislot(`run site/s.yaml --json --board s1=${specs[0]},timeoutMs=20000`, folder)).stdout,
  );
  expect([result.scenario.mac, result.links]).toEqual([{ name: 'aloha', p: 0.4 }, expected.links]);

  const sweep = ['sweep', 'site/s.yaml', '--mac', 'site/my mac.ts,d-ms', '--workers', '1', '--json'];
  const { points } = JSON.parse((await minislot(sweep, folder)).stdout);
  expect(points).toMatchObject([{ mac: 'my mac.ts', meanQueue: expected.meanQueue }, { mac: 'd-ms' }]);
  writeFileSync(join(folder, 'site/p.ts'), 'export const P: number = 0.3;');
  expect((await minislot(sweep, folder)).stderr).toContain('a different sweep');
});

const MISUSE = ALOHA.replace('radio.send(phase + 1,', 'radio.send(phase,');
const MISUSE_LINE = MISUSE.split('\n').findIndex((line) => line.includes('radio.send(phase,')) + 1;
const MISUSE_MESSAGE = new RegExp(
  `node r\\d, slot \\d+, phase 0: cannot send in phase 0.*\\n +m.ts:${MISUSE_LINE}:\\d+: radio.send\\(phase,`,
);

const adding = (field: string) => ALOHA.replace('create:', `${field}, create:`).replace('queueHorizon: () => 1,', '');

test.for<[string, string, RegExp]>([
  ['run', MISUSE, MISUSE_MESSAGE],
  ['sweep', MISUSE, MISUSE_MESSAGE],
  ['run --set mac.p=2', ALOHA, /--set mac.p: 2 is not allowed. Use a number from 0 to 1/],
  ['run --level link', ALOHA, /has no link level/],
  ['run', ALOHA.replace('onBusy() {},', ''), /has no onBusy/],
  ['run', ALOHA.replace("type: 'number'", "type: 'float'"), /m.ts: options.p.type: "float" is not allowed/],
  ['run', ALOHA.replace('new SlotLayout(0)', '3'), /m.ts: layout: return new SlotLayout/],
  ['run --record t', adding('linkBits: { x: () => null.y }'), /aloha: linkBits: Cannot read.*\n +m.ts:\d+/],
  ['verify', adding('queueHorizon: () => null.y'), /aloha: queueHorizon: Cannot read/],
  ['verify', adding('queueHorizon: 3'), /m.ts: queueHorizon: .*Use a function/],
  [
    'run --record t',
    ALOHA.replace('memory: {}', "memory: { x: { lifetime: 'kept', initial: 0 } }").replace(
      'onSlot() {',
      '$& radio.memory.x += 0.5;',
    ),
    /node s1, slot 0.*`x` holds 0.5, but a word keeps/,
  ],
  ['run', 'export const x = 1;', /make that the default export/],
  ['run', 'export default {{', /m.ts: cannot be loaded: .*m.ts:1:16/s],
])('a mistake in firmware is bad input, with its place: %s (%$)', async ([command, source, message]) => {
  // The user's line is read off the stack, which differs in a process of its own.
  const start = /m\.ts:[\\\d]/.test(message.source) ? minislot : inProcess;
  const { status, stderr } = await start(`${command} hidden-terminal --mac m.ts`, folderWith({ 'm.ts': source }));
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(stderr).not.toContain('    at ');
});

test('init makes a project that verifies, and overwrites nothing', async () => {
  const folder = folderWith({ 'mac.ts': 'mine' });
  expect(await minislot('init .', folder)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('has mac.ts already'),
  });
  expect([readdirSync(folder), readFileSync(join(folder, 'mac.ts'), 'utf8')]).toEqual([['mac.ts'], 'mine']);
  expect((await minislot('init new/project', folder)).status).toBe(0);
  expect(await inProcess('verify new/project/scenario.yaml', folder)).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('\nSAFE'),
  });
});

test('a sweep tells two files of one name apart, and a replaced file need not exist', async () => {
  const folder = folderWith({ 's.yaml': 'network: ring-9\nmac: { file: gone.ts }' });
  for (const name of ['x', 'y']) {
    mkdirSync(join(folder, name));
    writeFileSync(join(folder, name, 'mac.ts'), ALOHA);
  }
  const { stdout } = await inProcess('sweep s.yaml --mac x/mac.ts,y/mac.ts --slots 10 --workers 1 --json', folder);
  expect(JSON.parse(stdout).points).toMatchObject([{ mac: 'x/mac.ts' }, { mac: 'y/mac.ts' }]);
  const plan = join(folder, 'sweep-results/sweep.json');
  writeFileSync(plan, readFileSync(plan, 'utf8').replace(/"mac":"[xy]\//g, '"mac":"'));
  const again = await inProcess('sweep s.yaml --mac x/mac.ts,y/mac.ts --slots 10 --json', folder);
  expect(JSON.parse(again.stdout).resumed).toBe(2);
});
