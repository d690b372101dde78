import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { assertSafe, verify } from 'minislot/testing';
import { find, firstValueFrom } from 'rxjs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { SlotLayout, word } from '../../../hal/index.js';
import { buildScenario, run } from '../../../host/index.js';
import { folderWith, minislot, ROOT } from '../../support/cli.js';
import { verifyAndReplay } from '../../support/counterexamples.js';
import { inProcess } from '../../support/in-process.js';
import { simulate } from '../../support/simulate.js';
import { ONE_WAY, type Quirks, TWO, turns } from '../../support/turns.js';

const BY_SEARCH = { seededRuns: false };

async function unsafe(input, options = {}) {
  const { verdict, trace } = await verifyAndReplay(input, options, folderWith());
  expect(verdict).toMatchObject({ safe: false, complete: true, stoppedBy: null });
  expect(trace).toEqual({ conflict: true, slots: verdict.counterexample.slots, diverged: undefined });
  return verdict;
}

test('taking turns is safe, and the verdict says on what that rests', () => {
  expect(verify({ ...TWO, mac: turns() })).toMatchObject({
    safe: true,
    seededRuns: 5,
    assumptions: [/queueHorizon/, /sequence numbers/, /outside HAL memory/].map((words) =>
      expect.stringMatching(words),
    ),
  });
});

test.for<[string, Quirks, number]>([
  ['a draw at power-on', { boot: (radio) => void Object.assign(radio.memory, { turn: radio.below(2) }) }, 1],
  ['a draw at power-on that only a closure keeps', { boot: (radio) => (radio.address >> 1) ^ radio.below(2) }, 1],
  ['a packet that is left after an ACK', { keepsAfter: (radio) => radio.queueLength(0) > 0 }, 2],
  ['a chance that is 0 only at the horizon', { barges: (radio) => radio.chance(1 - 1 / radio.queueLength(0)) }, 1],
  ['a chance that is 1 only at the horizon', { barges: (radio) => !radio.chance(1 / radio.queueLength(0)) }, 1],
  ['a horizon of 0', { horizon: 0, barges: () => true }, 1],
  ['every fourth sequence number', { keepsAfter: (_, ack) => ack.value % 4 === 3 }, 8],
  ['one sequence number and a draw', { keepsAfter: (radio, ack) => radio.chance(0.5) && ack.value === 41 }, 84],
])('%s leads to a conflict, which the search alone finds', async ([, quirks, slots]) => {
  const mac = turns(quirks);
  const conflicts = run(buildScenario({ ...TWO, mac, runs: 6 })).pipe(find(({ conflict }) => conflict));
  expect(await firstValueFrom(conflicts)).toMatchObject({ conflict: true });
  expect((await unsafe({ ...TWO, mac }, BY_SEARCH)).counterexample.slots).toBe(slots);
});

test('hearing that goes one way is not made mutual', () => unsafe({ network: ONE_WAY, mac: { window: 2 } }, BY_SEARCH));

test('a frame that is only sensed is not taken as decoded', async () => {
  // A sender that meets busy loses its turn. Where all frames are decoded, none ever does.
  const base = turns();
  const create = (radio, options) => ({
    ...base.create(radio, options),
    onBusy: () => Object.assign(radio.memory, { more: true, turn: radio.memory.turn ^ (radio.address >> 1) }),
  });
  const positions = { s1: [0, 0], r1: [10, 0], s2: [30, 0], r2: [40, 0] };
  const at = (range: number) => ({
    network: { positions, links: ONE_WAY.links },
    radio: { range, senseRange: 20 },
    mac: { ...base, create },
  });
  expect(verify(at(20)).safe).toBe(true);
  await unsafe(at(10), BY_SEARCH);
});

test('memory that create sets is where every chain starts, and where a reboot returns', async () => {
  const base = turns();
  const own = (radio) => radio.address >> 1;
  const mac = (depth: number) => ({
    ...base,
    depth: () => depth,
    create: turns({
      boot: (radio) => void Object.assign(radio.memory, { spare: own(radio) + 1 }),
      barges: (radio) => radio.memory.spare !== own(radio) + 1,
    }).create,
  });
  // An even slot, in which the turn is back at its first value.
  const faults = [{ kind: 'reboot', node: 's2', at: 600 }] as const;
  for (const depth of [1, 3]) {
    expect((await simulate({ ...TWO, mac: mac(depth), faults })).conflictSlots).toBe(0);
    expect(verify({ ...TWO, mac: mac(depth) }).safe).toBe(true);
  }
});

test("either of a node's two long queues may be the longer", async () => {
  const base = turns();
  const barges = (radio) => radio.linkCount > 1 && radio.queueLength(1) > radio.queueLength(0);
  const network = { links: [...ONE_WAY.links, { from: 's1', to: 'r3' }], hears: [['s2', 'r1']] };
  await unsafe({ network, mac: { ...base, create: turns({ barges }).create } }, BY_SEARCH);
});

test('a wrong horizon is found out, with the length at which it fails', async () => {
  const { failedAssumption, counterexample } = await unsafe(
    { ...TWO, mac: turns({ barges: (radio) => radio.queueLength(0) > 5000 }) },
    BY_SEARCH,
  );
  expect(failedAssumption).toContain('otherwise on a queue of 5,001 than on one of 1');
  expect(counterexample.timeline[0]).toContain('5,001 on s1→r1');
  const harmless = turns({
    barges: (radio) => void Object.assign(radio.memory, { spare: Math.min(3, radio.queueLength(0)) }),
  });
  expect(verify({ ...TWO, mac: harmless })).toMatchObject({ safe: false, complete: false, stoppedBy: 'assumption' });
});

test('a chance of 0 beside a long queue is no proof and no counterexample, until a queue limit makes the search exact', () => {
  const mac = turns({ barges: (radio) => radio.chance(0) });
  expect(verify({ ...TWO, mac })).toMatchObject({ safe: false, stoppedBy: 'assumption', counterexample: null });
  expect(verify({ ...TWO, mac, traffic: { queueLimit: 4 } }, { queueBound: 4 })).toMatchObject({
    safe: true,
    coversAllQueues: true,
  });
});

test('firmware that keeps sequence numbers is proved with them', () => {
  const mac = turns({ keepsAfter: (radio, ack) => void Object.assign(radio.memory, { spare: ack.value & 1 }) });
  const verdict = verify({ network: { links: [ONE_WAY.links[0]] }, mac });
  expect(verdict).toMatchObject({ safe: true, tracksSequences: true });
  expect(verdict.assumptions.join()).not.toContain('sequence');
});

test('a conflict past the queue bound is met by a seeded run, which blames the bound', async () => {
  const mac = { ...turns({ barges: (radio) => radio.queueLength(0) > 50 }), queueHorizon: undefined };
  expect(verify({ ...TWO, mac }, BY_SEARCH)).toMatchObject({ safe: true, coversAllQueues: false });
  const { failedAssumption, counterexample } = await unsafe({ ...TWO, mac });
  expect(failedAssumption).toMatch(/^no queue grows past 2 packets/);
  expect(counterexample.timeline[0]).toMatch(/^\(the trace has the \d+ slots before\)$/);
  expect(counterexample.timeline.length).toBeLessThan(20);
});

/** A module that exports `next`, which counts up in a global that it does not export. */
const COUNTER = Buffer.from(
  '0061736d010000000105016000017f030201000606017f0141000b070801046e65787400000a0d010b00230041016a240023000b',
  'hex',
);

test('state inside WebAssembly, where no search can look, is met by a seeded run', () => {
  const { next } = new WebAssembly.Instance(new WebAssembly.Module(COUNTER)).exports as { next(): number };
  const verdict = verify({ ...TWO, mac: turns({ barges: () => next() > 500 }) });
  expect(verdict).toMatchObject({ safe: false, failedAssumption: 'the firmware keeps no state outside HAL memory' });
  expect(verdict.counterexample.violation).toContain('sent together');
});

function* counting() {
  for (let count = 0; ; count++) yield count;
}

test.for<[string, () => () => unknown]>([
  ['strayCount', () => () => void Object.assign(globalThis, { strayCount: (globalThis.strayCount ?? 0) + 1 })],
  [
    'heap',
    (heap = new WebAssembly.Memory({ initial: 1 })) =>
      () =>
        void new Int32Array(heap.buffer)[9]++,
  ],
  [
    'view',
    (view = new DataView(new ArrayBuffer(4))) =>
      () =>
        view.setUint32(0, view.getUint32(0) + 1),
  ],
  [
    'weak',
    (weak = new WeakMap()) =>
      () =>
        void weak.set(counting, (weak.get(counting) ?? 0) + 1),
  ],
  [
    'steps',
    (steps = counting()) =>
      () =>
        void steps.next(),
  ],
  [
    'calls',
    () =>
      function () {
        this.calls++;
      }.bind({ calls: 0 }),
  ],
  [
    'current',
    (both = [{}, {}], current = both[0]) =>
      () => {
        current = current && both[1];
      },
  ],
  [
    'far',
    (many = [...Array.from({ length: 9000 }, () => ({})), [[{ far: 0 }]]]) =>
      () =>
        void many[9000][0][0].far++,
  ],
])('state in %s is found and named', ([name, makeTick]) => {
  onTestFinished(() => void Reflect.deleteProperty(globalThis, 'strayCount'));
  const verdict = verify({ ...TWO, mac: turns({ barges: makeTick() }) }, BY_SEARCH);
  expect(verdict).toMatchObject({ safe: false, stoppedBy: 'hidden state', hiddenState: expect.stringContaining(name) });
});

test('a long counterexample is printed without its idle slots', async () => {
  const create = (radio) => ({
    ...turns().create(radio, {}),
    onSlot: () =>
      void (++radio.memory.age === 300 && radio.linkCount > 0 && radio.queueLength(0) > 0 && radio.sendPacket(0, 0)),
  });
  const mac = {
    ...turns(),
    memory: { age: word('kept'), more: word('slot') },
    layout: () => new SlotLayout(0),
    create,
  };
  const { timeline } = (await unsafe({ ...TWO, mac })).counterexample;
  expect([timeline[0], timeline.length]).toEqual(['(299 slots in which nothing is sent)', 4]);
});

test('what verify leaves out of a scenario is said by the command, the verdict and assertSafe', async () => {
  const input = {
    network: { ...ONE_WAY, hears: [['s2', 'r1']], delivery: [{ from: 's1', to: 'r1', ratio: 0.5 }] },
    mac: { window: 2 },
    channel: { miss: 0.1 },
  };
  const warning = /verify leaves out channel.miss and delivery ratios below 1/;
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  assertSafe(input);
  expect(warn.mock.calls).toEqual([[expect.stringMatching(warning)]]);
  const { stdout, stderr } = await minislot(
    'verify in.json --no-seeded-runs --json',
    folderWith({ 'in.json': JSON.stringify(input) }),
  );
  expect([stderr, ...JSON.parse(stdout).warnings]).toEqual([
    expect.stringMatching(warning),
    expect.stringMatching(warning),
  ]);
});

test('one-way hearing in a K7 file makes the built-in Q-CSMA unsafe', async () => {
  const rows = ['s1,r1', 'r1,s1', 's2,r2', 'r2,s2', 's2,r1'].map((ends) => `2020-01-01 00:00:00,${ends},20,-60,1,100`);
  const head = readFileSync(join(ROOT, 'test/released/site.k7'), 'utf8').split('\n').slice(0, 2);
  const folder = folderWith({ 'site.k7': [head[0].replace(': 3', ': 4'), head[1], ...rows].join('\n') });
  expect(await inProcess('verify site.k7 --set mac.window=2', folder)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('UNSAFE'),
  });
});
