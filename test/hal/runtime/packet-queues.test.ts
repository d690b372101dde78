import { expect, test } from 'vitest';
import { PacketQueues } from '../../../hal/runtime/packet-queues.js';

test('after 255 packets that were dropped unheard, the next does not pass for a repeat', () => {
  const queues = new PacketQueues(1);
  for (let packet = 0; packet < 257; packet++) queues.arrive(0);
  expect([queues.deliver(0, 0), queues.deliver(0, 0), queues.acknowledge(0, 0)]).toEqual([true, false, true]);
  for (let packet = 0; packet < 255; packet++) queues.drop(0);
  expect([queues.sequences[0], queues.deliver(0, 0)]).toEqual([0, true]);
});
