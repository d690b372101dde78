import { expect, test } from 'vitest';
import { PacketQueues } from '../../../hal/runtime/packet-queues.js';

test('a full queue drops arrivals', () => {
  const queues = new PacketQueues(2, 1);
  for (const link of [0, 0, 1]) queues.arrive(link);
  expect(queues.takeLog()).toMatchObject({ arrived: [0, 0, 1], dropped: [0] });
  expect([...queues.lengths]).toEqual([1, 1]);
});

test('repeats and stale ACKs are filtered, across the wrap of the sequence number', () => {
  const queues = new PacketQueues(1);
  queues.lengths[0] = 600;
  for (let packet = 0; packet < 600; packet++) {
    const sequence = queues.sequences[0];
    expect([queues.deliver(0, sequence), queues.deliver(0, sequence)]).toEqual([true, false]);
    expect([queues.acknowledge(0, sequence), queues.acknowledge(0, sequence)]).toEqual([true, false]);
  }
  expect(queues.acknowledge(0, queues.sequences[0])).toBe(false);
  expect(queues.lengths[0]).toBe(0);
});
