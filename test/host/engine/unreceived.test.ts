import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { assertDelivery, assertNoStarvation, assertStableQueues } from 'minislot/testing';
import { expect, test } from 'vitest';
import { PacketQueues } from '../../../hal/runtime/packet-queues.js';
import { folderWith, ROOT } from '../../support/cli.js';
import { inProcess } from '../../support/in-process.js';
import { simulate } from '../../support/simulate.js';
import { TWO, turns } from '../../support/turns.js';

const NO_DELIVERY = readFileSync(join(ROOT, 'examples/aloha.ts'), 'utf8').replace('radio.deliver(frame);', '');

test.for(['run', 'sweep'])('%s warns of packets that were acknowledged and never received', async (command) => {
  const { stderr } = await inProcess(
    `${command} hidden-terminal --mac ./mac.ts --slots 500`,
    folderWith({ 'mac.ts': NO_DELIVERY }),
  );
  expect(stderr).toMatch(/(\d+) of the \1 acknowledged packets never reached a receiver/);
});

test('lost ACKs alone raise no such count', async () => {
  const result = await simulate({ ...TWO, mac: turns(), channel: { loss: 0.3 }, runs: 3 });
  expect([result.acknowledged > 1000, result.unreceived]).toEqual([true, undefined]);
});

test.for([assertDelivery, assertNoStarvation, assertStableQueues])('%o counts deliveries', (check) => {
  const create = (radio, options) =>
    turns().create(
      new Proxy(radio, {
        get: (_, key) => (key === 'deliver' ? () => true : (radio[key]?.bind?.(radio) ?? radio[key])),
      }),
      options,
    );
  check({ ...TWO, mac: turns() });
  expect(() => check({ ...TWO, mac: { ...turns(), create } })).toThrow(/delivered|nobody received/);
});

test('a packet is no repeat of the one that came 256 before it', () => {
  const queues = new PacketQueues(1);
  queues.deliver(0, 0);
  for (let sequence = 0; sequence < 256; sequence++) {
    queues.arrive(0);
    queues.acknowledge(0, sequence);
  }
  expect(queues.deliver(0, 0)).toBe(true);
});
