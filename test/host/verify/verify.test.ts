import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { assertSafe, verify } from 'minislot/testing';
import { expect, test } from 'vitest';
import aloha from '../../../examples/aloha.js';
import tdma from '../../../examples/tdma.js';
import { bit, word } from '../../../hal/index.js';
import { solveChain } from '../../../host/verify/stationary.js';
import starter from '../../../starter/mac.js';
import { folderWith, minislot, ROOT } from '../../support/cli.js';
import { inProcess } from '../../support/in-process.js';
import { allSchedules } from '../../support/networks.js';

const SMALL = [
  { name: 'q-csma', window: 2 },
  { name: 'hybrid', window: 2, frameWindow: 2, threshold: 2 },
  { name: 'd-ms', window: 2, burst: 2 },
  { name: 'd-gms', window: 2 },
  { name: 'interleaved', window: 2, frameWindow: 2, frames: 2, base: 2, depth: 2 },
];

test.for(SMALL.flatMap((mac) => ['hidden-terminal', 'exposed-terminal'].map((network) => ({ network, mac }))))(
  '$mac.name is proved safe on $network',
  (input) =>
    expect(verify(input, { seededRuns: input.network === 'hidden-terminal' })).toMatchObject({
      safe: true,
      complete: true,
      coversAllQueues: true,
    }),
);

function connectedGraphs(links: number): number[][][] {
  const all = allSchedules(links, []).filter(({ length }) => length === 2);
  const isConnected = (pairs: number[][]) => {
    const reached = new Set([0]);
    for (const link of reached) for (const pair of pairs) if (pair.includes(link)) reached.add(pair[0]).add(pair[1]);
    return reached.size === links;
  };
  return allSchedules(all.length, [])
    .map((chosen) => chosen.map((index) => all[index]))
    .filter(isConnected)
    .map((pairs) => pairs.map((pair) => pair.map((link) => link + 1)));
}

test.for([
  [1, 1],
  [2, 1],
  [3, 4],
  [4, 38],
])('q-csma is proved safe on all connected conflict graphs of %i links', ([links, count]) => {
  const verdicts = connectedGraphs(links).map(
    (pairs) => verify({ network: { conflicts: { links, pairs } }, mac: SMALL[0] }, { seededRuns: links < 3 }).safe,
  );
  expect(verdicts).toEqual(new Array(count).fill(true));
});

test('the exact chain of a five-cycle is the product form', () => {
  const [pairs, activation] = [[1, 2, 3, 4, 5].map((link) => [link, (link % 5) + 1]), [0.3, 0.6, 0.5, 0.7, 0.4]];
  const verdict = verify(
    { network: { conflicts: { links: 5, pairs } }, mac: { window: 2, activation } },
    { seededRuns: false },
  );
  const oddsOf = (links: number[]) =>
    links.reduce((odds, link) => (odds * activation[link]) / (1 - activation[link]), 1);
  const total = allSchedules(5, pairs).reduce((sum, links) => sum + oddsOf(links), 0);
  expect([verdict.safe, verdict.stationary.length, verdict.productFormError < 1e-9]).toEqual([true, 11, true]);
  for (const { links, probability } of verdict.stationary)
    expect(probability).toBeCloseTo(oddsOf(links.map((link) => link - 1)) / total, 10);
});

test('with a window of 1, conflicting links never decide, and the error shows it', () => {
  const verdict = verify({
    network: { conflicts: { links: 2, pairs: [[1, 2]] } },
    mac: { window: 1, activation: 0.5 },
  });
  expect(verdict.productFormError).toBeCloseTo(2 / 3, 12);
});

test('a two-state chain is solved to its known answer', () => {
  expect(solveChain([Float64Array.of(0.9, 0.1), Float64Array.of(0.3, 0.7)]).map((share) => share.toFixed(12))).toEqual([
    '0.750000000000',
    '0.250000000000',
  ]);
});

const planted = (change: string) => `
import { qCsma } from ${JSON.stringify(join(ROOT, 'dist/firmware/q-csma.js'))};
export default { ...qCsma, name: 'planted', create(radio, options) {
  const real = qCsma.create(radio, options);
  const handlers = { onSlot: () => real.onSlot(), onTimer: (phase) => real.onTimer(phase),
    onFrame: (phase, frame) => real.onFrame(phase, frame), onBusy: (phase) => real.onBusy(phase) };
  return { ...handlers, ${change} };
} };`;

test.for([
  {
    fault: 'no HOLD frames',
    source: planted(
      'onTimer(phase) { if (phase < radio.layout.data() || radio.queueLength(0) > 0) real.onTimer(phase); }',
    ),
    flags: '--set mac.window=2',
    slots: 3,
  },
  {
    fault: 'NS ignored',
    source: planted('onSlot() { radio.memory.NS = false; real.onSlot(); }'),
    flags: '--set mac.window=2',
    slots: 2,
  },
  {
    fault: 'the hybrid as printed',
    flags: '--mac hybrid --set mac.asPrinted=true --set mac.threshold=1 --set mac.window=2 --set mac.frameWindow=2',
    slots: 2,
  },
  { fault: 'one unsensed frame', flags: '--set mac.window=2 --faults 1', slots: 1 },
])('$fault: the shortest counterexample is found, replays and exports', async ({ source, flags, slots }) => {
  const folder = folderWith({ 'mac.ts': source ?? '', 'counterexample.trace': 'mine' });
  const mac = source ? ' --mac ./mac.ts' : '';
  const start = flags.includes('--faults') ? minislot : inProcess;
  const found = await start(`verify hidden-terminal${mac} ${flags} --json`, folder);
  const { safe, counterexample, trace } = JSON.parse(found.stdout);
  expect([found.status, safe, counterexample.slots, trace]).toEqual([1, false, slots, 'counterexample-2.trace']);
  expect(readFileSync(join(folder, 'counterexample.trace'), 'utf8')).toBe('mine');
  expect(counterexample.violation).toContain('s1→r1 and s2→r2 sent together, though r1 hears s2');
  const replayed = await start(`replay ${trace} --speed max --json${mac}`, folder);
  expect(JSON.parse(replayed.stdout)).toMatchObject({ slots, diverged: null });
  expect((await start(`export ${trace} page.html`, folder)).status).toBe(0);
  if (!source) return;
  expect((await inProcess(`replay ${trace}`, folder)).stderr).toContain('A trace never loads code');
  expect((await inProcess(`replay ${trace} --speed max --mac q-csma`, folder)).status).toBe(1);
});

test('the examples are judged rightly', () => {
  expect(() => assertSafe({ network: 'hidden-terminal', mac: aloha })).toThrow(
    /UNSAFE.*takes 1 slot.*DATA s1→r1, DATA s2→r2/s,
  );
  expect(verify({ network: 'hidden-terminal', mac: tdma }).safe).toBe(true);
  expect(verify({ network: 'hidden-terminal', mac: { firmware: tdma, size: 2 } }).safe).toBe(false);
});

test.for([
  [{ maxStates: 2 }, 'states'],
  [{ maxSeconds: 0 }, 'time'],
] as const)('at the limit %o nothing is claimed', ([limits, stoppedBy]) => {
  expect(verify({ network: 'hidden-terminal' }, limits)).toMatchObject({ safe: false, complete: false, stoppedBy });
});

let moduleCount = 0;
class Counter {
  #calls = 0;
  tick() {
    return this.#calls++;
  }
}

test.for<[string, () => () => unknown]>([
  ['moduleCount', () => () => moduleCount++],
  [
    'closedOver',
    (closedOver = 0) =>
      () =>
        closedOver++,
  ],
  [
    'seen',
    (seen = new Set()) =>
      () =>
        seen.add(seen.size),
  ],
  [
    '#calls',
    (counter = new Counter()) =>
      () =>
        counter.tick(),
  ],
])('state in %s is found and named, even if it changes nothing', ([name, makeTick]) => {
  const create = (radio, options) => {
    const [inner, tick] = [starter.create(radio, options), makeTick()];
    return { ...inner, onSlot: () => void [tick(), inner.onSlot()] };
  };
  const verdict = verify({ network: 'hidden-terminal', mac: { ...starter, create } });
  expect(verdict).toMatchObject({ safe: false, complete: false, hiddenState: expect.stringContaining(name) });
});

test('firmware that draws from Math.random is found out', () => {
  const { random } = Math;
  const create = (radio, options) => ({
    ...starter.create(radio, options),
    onTimer: () => void (random() < 0.5 && radio.below(2)),
  });
  expect(verify({ network: 'mesh-2x2', mac: { ...starter, create } }).hiddenState).toContain('two results');
});

test.for([
  [word('kept'), 0.5],
  [word('kept'), 2 ** 32],
  [bit('kept'), 2],
] as const)('a cell %o that holds %d, which a snapshot would cut, is no ground for a proof', ([x, value]) => {
  const create = (radio, options) => {
    const inner = starter.create(radio, options);
    return { ...inner, onSlot: () => void [Object.assign(radio.memory, { x: value }), inner.onSlot()] };
  };
  const verdict = verify({ network: 'hidden-terminal', mac: { ...starter, memory: { ...starter.memory, x }, create } });
  expect(verdict).toMatchObject({ safe: false, hiddenState: expect.stringContaining(`\`x\` holds ${value}`) });
});

test("an option of the user's that is called activation asks for no product form", () => {
  const options = { ...tdma.options, activation: { type: 'flag', default: false } };
  const { safe, stationary } = verify({ network: 'hidden-terminal', mac: { ...tdma, options } });
  expect([safe, stationary]).toEqual([true, undefined]);
});
