import { describe, expect, test } from 'vitest';
import { dialogue } from '../support/dialogue.js';
import { inConflict } from '../support/networks.js';
import { simulate, slotsOf } from '../support/simulate.js';

test('a long queue reserves in the transition mini-slot, and its neighbour stays out of D-GMS', () => {
  const net = dialogue({ network: 'hidden-terminal', mac: 'hybrid' });
  net.queues.lengths.set([101, 100]);
  expect(net.slot({ s1: [2, true], s2: [0] })).toEqual([
    'request 2: RTD s1>r1',
    'reply 2: CTD r1>s1',
    'request 5: RESV s1>r1',
    'reply 5: RESV r1>s1',
    'data 0: DATA s1>r1',
    'ack 0: ACK r1>s1',
  ]);
  expect(net.bits('s2')).toEqual(['AR', 'NR']);
  // The queue is now at the threshold, so the link leaves Q-CSMA. D-GMS sets none of its bits.
  expect(net.slot({ s1: [3], s2: [1] })).toEqual([
    'request 7: RTS s2>r2',
    'reply 7: CTS r2>s2',
    'request 9: RTS s1>r1',
    'data 0: DATA s2>r2',
    'ack 0: ACK r2>s2',
  ]);
  expect(net.bits('r1')).toEqual(['AS']);
});

test('an RTD that comes to nothing does not block the D-GMS stage', () => {
  const net = dialogue({ network: 'hidden-terminal', mac: 'hybrid' });
  net.queues.lengths.set([1, 101]);
  expect(net.slot({ s1: [0], s2: [0, false] }).slice(2, 4)).toEqual(['request 34: RTS s1>r1', 'reply 34: CTS r1>s1']);
});

test('interleaved continues from `depth` slots before, and a link that is left free joins D-GMS', () => {
  const net = dialogue({ network: 'hidden-terminal', mac: { name: 'interleaved', depth: 3 } });
  net.queues.lengths.set([500, 0]);
  const way = (lines: string[]) => lines.at(-3)?.split(' ')[2];
  expect(way(net.slot({ s1: [0, true] }))).toBe('RESV');
  // With its CTD garbled, the link keeps the state of its chain.
  const undecided = [[0, 0], [0, 0], [0], [0, 0], [0, 0], [0]].map((s1) => way(net.slot({ s1 }, ['reply 0'])));
  expect(undecided).toEqual(['CTS', 'CTS', 'RESV', 'CTS', 'CTS', 'RESV']);
});

describe.each(['node', 'link'] as const)('at %s level', (level) => {
  test('the hybrid as printed collides on ring-9, and ours does not', async () => {
    const conflicts = async (asPrinted: boolean) =>
      (await simulate({ network: 'ring-9', level, mac: { name: 'hybrid', asPrinted }, slots: 30_000 })).conflictSlots;
    expect(await conflicts(true)).toBeGreaterThan(30);
    expect(await conflicts(false)).toBe(0);
  });

  test("a link's NA says whether a conflicting link was reserved", async () => {
    const nodes = [...'abcdef'];
    const network = { links: nodes.slice(1).map((to, i) => ({ from: nodes[i], to })), hears: [] };
    network.links.push({ from: 'c', to: 'b' }, { from: 'f', to: 'e' });
    // Every queue is above the threshold, so the active links are exactly the reserved ones.
    const mac = { name: 'hybrid', threshold: 5, activation: 0.5 };
    const slots = await slotsOf({ network, level, mac, traffic: 'saturated', slots: 500 }, { memory: true });
    for (const { active, memory } of slots) {
      const expected = network.links.map((_, i) => ({ NA: active.some((j) => i !== j && inConflict(network, i, j)) }));
      expect(memory?.links).toEqual(expected);
    }
    expect(new Set(slots.flatMap(({ active }) => active)).size).toBe(network.links.length);
  });
});

test("on grid-24 at load 0.9, interleaved has under a tenth of the hybrid's mean queue", async () => {
  const queue = async (mac: string) => (await simulate({ network: 'grid-24', mac, traffic: { load: 0.9 } })).meanQueue;
  expect(await queue('interleaved')).toBeLessThan((await queue('hybrid')) / 10);
});
