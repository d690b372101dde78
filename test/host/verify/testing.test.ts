import { defineMac, SlotLayout, word } from 'minislot/hal';
import {
  assertDelivery,
  assertEndToEnd,
  assertNoConflicts,
  assertNoStarvation,
  assertSafe,
  assertStableQueues,
  testNetwork,
  testNode,
  verify,
} from 'minislot/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import tdma from '../../../examples/tdma.js';
import { slotsOf } from '../../support/simulate.js';

test('a node on the bench answers a request, unless it has sensed energy first', () => {
  const node = testNode('q-csma', { hears: ['a'], options: { window: 2 } });
  node.hear(2, { kind: 'RTD', from: 'a' });
  node.hear(4, { kind: 'DATA', from: 'a', value: 7 });
  expect(node.playSlot()).toEqual([
    { phase: 3, kind: 'CTD', to: 'a', value: 0 },
    { phase: 5, kind: 'ACK', to: 'a', value: 7 },
  ]);
  expect([node.delivered, node.memory.ACT]).toEqual([1, true]);
  node.sense(0);
  node.hear(2, { kind: 'RTD', from: 'a' });
  expect(node.playSlot()).toEqual([]);
});

test('the bench says when a script does not fit', () => {
  const bench = () => testNode('q-csma', { sendsTo: ['b'] });
  expect(() => bench().playSlot()).toThrow('calls below(48), but the script has no draw left');
  const node = bench();
  node.draws(1, true);
  expect(() => node.playSlot()).toThrow('did not use these draws: true');
  expect(() => node.hear(0, { kind: 'RTD', from: 'z' })).toThrow('no peer "z"');
});

test('a sleeping radio observes nothing', () => {
  const node = testNode(tdma, { hears: ['a'] });
  node.hear(node.layout.data(), { kind: 'DATA', from: 'a' });
  expect([node.playSlot(), node.delivered]).toEqual([[], 0]);
});

const ROUGH = {
  network: 'mesh-3x3',
  mac: { name: 'interleaved', depth: 3 },
  traffic: { pattern: 'bursty', rate: 0.1 },
  faults: [{ kind: 'bursty-loss' }, { kind: 'false-carrier', chance: 0.01 }],
  slots: 200,
} as const;

test('stepping by slot or by phase gives the slots of a run', async () => {
  const [slots, network] = [await slotsOf(ROUGH), testNetwork(ROUGH)];
  expect(network.run(100)).toEqual(slots.slice(0, 100));
  let frames = 0;
  while (network.slot < 150) frames += network.stepPhase()?.frames.length ?? 0;
  expect(frames).toBe(slots.slice(100, 150).reduce((total, slot) => total + slot.frames, 0));
  expect(network.runUntil(({ active }) => active.includes(0))).toEqual(
    slots.slice(150).find(({ active }) => active.includes(0)),
  );
});

test('a snapshot restores the same future, even from the middle of a later slot', () => {
  const network = testNetwork(ROUGH);
  network.run(50);
  const [snapshot, future] = [network.snapshot(), network.run(100)];
  network.addFault({ kind: 'jammer' });
  network.enqueue('r1c1', 'r1c2', 5);
  network.stepPhase();
  network.restore(snapshot);
  expect(network.run(100)).toEqual(future);
});

const GOOD = { network: 'hidden-terminal', mac: { window: 4 }, traffic: { rate: 0.2 }, slots: 5000, seed: 7 };
const CUT = { ...GOOD, faults: [{ kind: 'link-down', from: 's2', to: 'r2', at: 100 }] };

test.for([
  [assertNoConflicts, { ...GOOD, channel: { miss: 0.2 } }, /s1→r1 and s2→r2 sent together/],
  [assertDelivery, CUT, /s2→r2 delivered \d+ of \d+ packets/],
  [assertStableQueues, CUT, /still growing after 5000 slots: s2→r2/],
  [assertNoStarvation, CUT, /s2→r2 had packets from slot \d+ to/],
] as const)('%o passes a sound network, and fails with a timeline and the seed', ([check, bad, message]) => {
  check(GOOD);
  expect(() => check(bad)).toThrow(new RegExp(`${message.source}.*\\n  slot \\d+, .*Seed 7 repeats it`, 's'));
});

const BRIEF = { network: 'hidden-terminal', mac: { name: 'd-ms', window: 2 }, slots: 100 };

test.for([
  [() => assertSafe(BRIEF, { faults: Number.NaN }), 'faults: NaN is not allowed'],
  [() => assertSafe(BRIEF, { seededRuns: 'no' }), 'Use true or false'],
  [() => assertDelivery(BRIEF, { share: 2 }), RangeError],
  [() => assertNoStarvation(BRIEF, { slots: Number.NaN }), 'slots: NaN'],
  [() => assertSafe(BRIEF, { queueBound: 0 }), 'queueBound: 0 is not allowed'],
  [() => assertSafe(BRIEF, { faults: Infinity, maxSeconds: Infinity }), 'UNSAFE'],
  [() => assertEndToEnd(BRIEF, { delay: 1 }), 'delay: unknown key'],
] as const)('an argument is never passed over (%#)', ([call, message]) => {
  expect(call).toThrow(message);
});

test('starvation is seen in a MAC that drops each packet as it sends it', () => {
  const mac = defineMac({
    name: 'tiring',
    options: {},
    memory: { sent: word('kept') },
    layout: () => new SlotLayout(0),
    create: (radio) => ({
      onSlot() {
        if (radio.linkCount === 0 || radio.queueLength(0) === 0 || radio.memory.sent++ >= 60) return;
        radio.sendPacket(0, 0);
        radio.drop(0);
      },
      onFrame: (_, frame) => radio.deliver(frame),
      onTimer() {},
      onBusy() {},
    }),
  });
  const scenario = { network: { links: [{ from: 'a', to: 'b' }] }, mac, traffic: { rate: 1 }, slots: 100 };
  expect(() => assertNoStarvation(scenario)).toThrow('a→b had packets from slot 60 to 79');
});

test.for([
  [{ phase: 0, value: 256 }, /^hear: value: 256 is not allowed/],
  [{ channel: 1 }, 'hear: channel: 1 is not allowed'],
] as const)('the bench refuses a frame with %o', ([fields, message]) => {
  expect(() => testNode('d-ms', { hears: ['a'] }).hear(0, { kind: 'DATA', from: 'a', ...fields })).toThrow(message);
});

test('a snapshot fits any network of its scenario, and no other', () => {
  const snapshot = testNetwork(BRIEF).snapshot();
  testNetwork(BRIEF).restore(snapshot);
  expect(() => testNetwork({ ...BRIEF, network: 'line-2' }).restore(snapshot)).toThrow('another network or MAC');
});

const verdictWith = (options) => verify(BRIEF, { seededRuns: false, ...options });

function answerTo(fields) {
  const node = testNode('q-csma', { hears: ['a'], options: { window: 2 } });
  node.hear(4, { kind: 'DATA', from: 'a', ...fields });
  return [node.playSlot()[0]?.value, node.delivered];
}

test.for([
  ['verify: fault: unknown key. Did you mean "faults"', () => verdictWith({ fault: 1 }).safe, true],
  ['faults: "1" is text', () => verdictWith({ faults: '1' }).safe, false],
  ['faults: 0.5', () => verdictWith({ faults: 0.5 }).safe, true],
  ['queueBound: 1.5', () => verdictWith({ queueBound: 1.5 }).queueBound, 2],
  ['maxStates: NaN', () => verdictWith({ maxStates: Number.NaN }).safe, true],
  ['Use a set of keys such as share', () => assertDelivery({ ...BRIEF, traffic: { rate: 0.05 } }, 0.99), undefined],
  ['Use a number from 1 to 100', () => assertNoStarvation({ ...BRIEF, runs: 2 }, { slots: 101 }), undefined],
  ['run: slots: missing', () => testNetwork(BRIEF).run(), []],
  ['packets: NaN', () => testNetwork(BRIEF).enqueue('s1', 'r1', Number.NaN), undefined],
  ['window: unknown key', () => testNode('d-ms', { hears: ['a'], window: 2 }).playSlot(), []],
  ['hear: destination: unknown key', () => answerTo({ destination: 'a' }), [0, 1]],
  ['hear: value: 1.5', () => answerTo({ value: 1.5 }), [1, 1]],
  ['hear: kind: 32', () => answerTo({ kind: 32 }), [undefined, 0]],
  ['another network', () => testNetwork({ ...BRIEF, mac: 'd-gms' }).restore(testNetwork(BRIEF).snapshot()), undefined],
] as const)('a doubtful call goes on after one warning: %s', ([words, call, result]) => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  expect(call()).toEqual(result);
  expect(warn.mock.calls).toEqual([[expect.stringContaining(words)]]);
});

test("the bench counts and logs its own node's power-on, and not that of its peers", () => {
  const mac = defineMac({
    name: 'booting',
    options: {},
    memory: { luck: word('kept') },
    counters: ['boots'],
    layout: () => new SlotLayout(0),
    create(radio) {
      radio.memory.luck += radio.below(9);
      radio.count('boots');
      radio.log('up');
      return { onSlot() {}, onFrame() {}, onTimer() {}, onBusy() {} };
    },
  });
  const node = testNode(mac, { hears: ['a', 'b'], bootDraws: [4] });
  node.playSlot();
  expect([node.counters, node.log.length, node.memory.luck]).toEqual([{ boots: 1 }, 1, 4]);
});
