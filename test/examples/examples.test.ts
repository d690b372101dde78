import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { assertInvariants, assertNoConflicts, testNetwork, testNode } from 'minislot/testing';
import { expect, test } from 'vitest';
import backoff from '../../examples/backoff.js';
import selfTdma from '../../examples/self-tdma.js';
import trickle from '../../examples/trickle.js';
import { folderWith, minislot, ROOT } from '../support/cli.js';
import { simulate } from '../support/simulate.js';

const toOneSink = (senders: number) => ({
  links: Array.from({ length: senders }, (_, from) => ({ from, to: 'sink' })),
});

/** The fixed point of Bianchi's equations (7) and (9), IEEE JSAC 18(3), 2000. */
function bianchi(nodes: number, window: number, doublings: number): number {
  let [low, high] = [0, 1];
  while (high - low > 1e-9) {
    const p = (low + high) / 2 + 1e-12;
    const tau = (2 * (1 - 2 * p)) / ((1 - 2 * p) * (window + 1) + p * window * (1 - (2 * p) ** doublings));
    if (1 - (1 - tau) ** (nodes - 1) > p) low = p;
    else high = p;
  }
  return low;
}

test.for([5, 10, 20])("backoff on %i saturated nodes has Bianchi's collision probability", async (nodes) => {
  const mac = { firmware: backoff, window: 32, doublings: 5, retries: 1000 };
  const { counters } = await simulate({ network: toOneSink(nodes), mac, traffic: 'saturated', slots: 200_000 });
  expect(Math.abs(counters.collisions / counters.attempts - bianchi(nodes, 32, 5))).toBeLessThan(0.01);
});

test('backoff drops a packet after its retries', () => {
  const node = testNode(backoff, { sendsTo: ['b'], options: { window: 1, doublings: 0, retries: 2 } });
  node.enqueue('b');
  expect([1, 2, 3, 4].map(() => node.playSlot().length)).toEqual([1, 1, 1, 0]);
  expect([node.queueLength('b'), node.counters]).toEqual([0, { attempts: 3, collisions: 3 }]);
});

test('self-tdma gives every node of a mesh a turn, and then carries packets with no conflict', () => {
  const scenario = { network: 'mesh-4x4', mac: selfTdma, traffic: { rate: 0.01 }, slots: 3000, runs: 3 };
  assertInvariants(scenario);
  assertNoConflicts(scenario);
  const network = testNetwork(scenario);
  const delivered = network.run(3000).flatMap((slot) => slot.delivered);
  expect(new Set(network.log.map(({ node }) => node)).size).toBe(16);
  expect(new Set(delivered).size).toBe(24);
});

const SOURCE = readFileSync(join(ROOT, 'examples/self-tdma.ts'), 'utf8');
const ON_A_LINE = 'mesh-1x4 --mac ./mac.ts --set mac.size=3 --set mac.addressBits=1';

test('verify proves self-tdma on a line of four', async () => {
  const { status, stdout } = await minislot(`verify ${ON_A_LINE}`, folderWith({ 'mac.ts': SOURCE }));
  expect([status, stdout]).toEqual([0, expect.stringMatching(/SAFE: .*within two hops keep one slot.? always holds/)]);
});

test('verify and run find the bug if it guards only its own turn, and each leaves a trace that replays', async () => {
  const guard = '|| has(memory.near, memory.turn)) object';
  expect(SOURCE).toContain(guard);
  const folder = folderWith({ 'mac.ts': SOURCE.replace(guard, '|| memory.own === memory.turn) object') });
  const { counterexample } = JSON.parse((await minislot(`verify ${ON_A_LINE} --json --out v.trace`, folder)).stdout);
  expect(counterexample).toMatchObject({
    slots: 4,
    violation: expect.stringContaining('within two hops keep one slot'),
  });

  const run = await minislot(`run ${ON_A_LINE} --slots 50 --runs 20`, folder);
  expect([run.status, run.stdout]).toEqual([
    1,
    expect.stringMatching(/BROKEN: .*two hops.*CLAIM.*keeps turn.*Saved as/s),
  ]);
  for (const trace of ['v.trace', 'counterexample.trace'])
    expect((await minislot(`replay ${trace} --mac ./mac.ts --speed max`, folder)).stdout).toContain('did as recorded');
});

test('trickle reaches every node over a lossy mesh, and then falls quiet', () => {
  const network = testNetwork({ network: 'mesh-6x6', mac: trickle, traffic: 'none', channel: { loss: 0.3 } });
  network.run(2000);
  expect(network.counters.reached).toBe(36);
  expect([...(network.memory('r6c6').news as Uint8Array)]).toEqual([0xc0, 0xff, 0xee, 0x42]);
  const { sent, suppressed } = network.counters;
  network.run(5120);
  // Each node has one chance in each of ten longest intervals.
  const now = network.counters;
  expect(Math.abs(now.sent + now.suppressed - sent - suppressed - 360)).toBeLessThanOrEqual(36);
  expect(now.suppressed).toBeGreaterThan(suppressed);
});
