import { fileURLToPath } from 'node:url';
import {
  assertDelivery,
  assertNoConflicts,
  assertNoStarvation,
  assertSafe,
  assertStableQueues,
  cFirmware,
  testNode,
} from 'minislot/testing';
import { expect, test } from 'vitest';

const mac = cFirmware(fileURLToPath(new URL('mac.c', import.meta.url)));
const network = { network: 'mesh-3x3', mac, traffic: { rate: 0.04 }, slots: 5000 };

test('a granted request leads to DATA', () => {
  const node = testNode(mac, { sendsTo: ['b'] });
  node.enqueue('b');
  node.draws(2);
  node.hear(node.layout.request(2) + 1, { kind: 'CTS', from: 'b' });
  expect(node.playSlot().map(({ kind }) => kind)).toEqual(['RTS', 'DATA']);
});

test("a node that hears a neighbour's grant keeps quiet", () => {
  const node = testNode(mac, { sendsTo: ['b'], hears: ['c', 'd'] });
  node.enqueue('b');
  node.draws(2);
  node.hear(node.layout.request(0) + 1, { kind: 'CTS', from: 'c', to: 'd' });
  expect(node.playSlot()).toEqual([]);
  expect(node.memory.slot).toMatchObject({ is_barred_from_sending: true });
});

test('links never conflict', () => assertNoConflicts(network));
test('packets are delivered', () => assertDelivery(network));
test('queues stay short', () => assertStableQueues(network));
test('no link starves', () => assertNoStarvation(network));
test('no draws make hidden terminals collide', () => assertSafe({ network: 'hidden-terminal', mac }));
