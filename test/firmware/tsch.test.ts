import { expect, test } from 'vitest';
import { buildScenario } from '../../host/index.js';
import { assertSafe, testNetwork, testNode } from '../../host/verify/testing/index.js';
import { simulate } from '../support/simulate.js';

const COLLECT = { network: 'tree-7', traffic: { sink: 'n1', rate: 0.002, queueLimit: 16 }, slots: 60_000 };
const tsch = (options = {}) => ({ name: 'tsch', schedule: 'orchestra', slotframe: 17, ...options });
const deliveryOf = async (input) => (await simulate({ ...COLLECT, ...input })).endToEnd.deliveryRatio;

test('an unanswered packet hops, backs off by the exponent, and is dropped after its retries', () => {
  const node = testNode('tsch', { sendsTo: ['p'], options: { slotframe: 3, retries: 2, maxBe: 2 } });
  node.enqueue('p', 2);
  const sent = [];
  const waits = new Map([
    [1, 3],
    [13, 0],
    [16, 1],
  ]);
  for (let asn = 0; asn < 22; asn++) {
    if (waits.has(asn)) node.draws(waits.get(asn));
    for (const { channel, value } of node.playSlot()) sent.push([asn, channel, value]);
  }
  expect(sent).toEqual([
    [0, 15, 0],
    [12, 15, 0],
    [15, 20, 0],
    [21, 25, 1],
  ]);
  node.draws(4);
  expect(() => node.playSlot()).toThrow('below(4)');
});

test('an idle node is awake for one data phase of each slotframe', async () => {
  const { energy } = await simulate({ network: 'line-2', mac: tsch(), traffic: 'none', energy: 'cc2420', slots: 1700 });
  const share = expect.closeTo((4256 + 192) / 170_000, 9);
  expect(energy.map(({ dutyCycle }) => dutyCycle)).toEqual([share, share]);
});

test.each([1, 2, 3])('at ±40 ppm it keeps delivering with beacons, and fails without them (seed %i)', async (seed) => {
  const ppm = { n1: 40, n2: -40, n3: -40, n4: 40, n5: 40, n6: 40, n7: -20 };
  for (const faults of [[{ kind: 'drift', ppm }], [{ kind: 'drift', ppm: 40 }]]) {
    expect(await deliveryOf({ mac: tsch({ beacons: 101 }), faults, seed })).toBeGreaterThan(0.98);
    expect(await deliveryOf({ mac: tsch(), faults, seed })).toBeLessThan(0.3);
  }
});

test('with one channel jammed it delivers by hopping, and not if it stays there', async () => {
  const faults = [{ kind: 'jammer', channels: [25] }];
  for (const beacons of [0, 100]) expect(await deliveryOf({ mac: tsch({ beacons }), faults })).toBeGreaterThan(0.98);
  expect(await deliveryOf({ mac: tsch({ hopping: [25] }), faults })).toBe(0);
});

test.each(['n1', 'n2', 'n3'])('after %s reboots, all rejoin along a tree and learn its slot number', (node) => {
  for (let seed = 1; seed <= 10; seed++) {
    const network = testNetwork({ network: 'line-5', mac: tsch({ beacons: 23 }), traffic: 'none', seed });
    const states = () => network.scenario.nodes.map((name) => network.memory(name));
    const isInStep = () => states().every(({ asn, depth }, hops) => depth === hops && asn === states()[0].asn);
    expect(states().map(({ depth }) => depth)).toEqual([0, -1, -1, -1, -1]);
    network.runUntil(isInStep, 5000);
    network.run(7);
    network.addFault({ kind: 'reboot', node, at: network.slot });
    network.stepSlot();
    expect(isInStep()).toBe(false);
    network.runUntil(isInStep, 5000);
  }
});

test('a node may have many links, and they take turns', async () => {
  const flows = Array.from({ length: 299 }, (_, index) => ({ from: 'n1', to: `n${index + 2}` }));
  const result = await simulate({
    network: 'star-300',
    mac: { name: 'tsch', slotframe: 1 },
    traffic: { pattern: 'saturated', backlog: 2, flows },
    slots: 598,
  });
  expect(new Set(result.flows.map(({ delivered }) => delivered))).toEqual(new Set([2]));
});

test('verify proves that no handler of tsch throws', () => {
  const mac = tsch({ slotframe: 3, retries: 1, maxBe: 1, hopping: [15, 20] });
  assertSafe({ network: 'line-3', mac, traffic: { sink: 'n1' } }, { allowConflicts: true, faults: 1 });
});

test.each([
  [{ hopping: [15, 5] }, 'mac.hopping: there is no channel 5'],
  [{ hopping: [] }, 'at least one'],
  [{ minBe: 6 }, 'mac.minBe: this is above maxBe'],
  [{ beacons: 17 }, 'mac.beacons'],
])('%j is refused', (options, message) => {
  expect(() => buildScenario({ ...COLLECT, mac: tsch(options) })).toThrow(message);
});

test('a restart without beacons gets a warning, and beacons that would fill every slot are refused', () => {
  const input = (beacons: number) => ({
    network: 'line-2',
    mac: { name: 'tsch', beacons },
    faults: [{ kind: 'reboot', node: 'n1', at: 9 }],
  });
  expect([0, 53].map((beacons) => buildScenario(input(beacons)).warnings)).toEqual([
    [expect.stringContaining('mac.beacons')],
    [],
  ]);
  expect(() => buildScenario(input(2))).toThrow('Use a larger prime');
});
