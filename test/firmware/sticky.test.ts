import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sticky } from '../../firmware/sticky.js';
import { testNode, verify } from '../../host/verify/testing/index.js';
import { folderWith, minislot, ROOT } from '../support/cli.js';
import { simulate } from '../support/simulate.js';

/** c can refuse b in the phase in which its neighbour d grants e, and has a link of its own. */
const NETWORK = {
  links: ['ax', 'bc', 'cy', 'ed'].map(([from, to]) => ({ from, to })),
  hears: [
    ['a', 'c'],
    ['c', 'd'],
  ],
};
const SMALL = { depth: 2, rounds: 1, window: 2, firstLength: 1 };

test('verify proves it, and finds the collision if a node that refuses stays free to send', async () => {
  const built = readFileSync(join(ROOT, 'dist/firmware/sticky.js'), 'utf8');
  const planted = built
    .replace('this.radio.memory.AS = false;', '')
    .replaceAll("from '.", `from '${ROOT}dist/firmware/.`);
  const folder = folderWith({
    'trap.json': JSON.stringify({ network: NETWORK, mac: { file: 'trap.mjs', ...SMALL } }),
    'trap.mjs': `${planted}\nexport default sticky;`,
  });
  expect(verify({ network: NETWORK, mac: { name: 'sticky', ...SMALL } }).safe).toBe(true);
  const unsafe = await minislot('verify trap.json', folder);
  expect(unsafe).toMatchObject({ status: 1, stdout: expect.stringMatching(/UNSAFE.*REFUSE/s) });
});

test('it is proved with two rounds, and with bursts', () => {
  const mac = { name: 'sticky', depth: 1, rounds: 2, window: 2, firstLength: 2, burst: 2 };
  expect(verify({ network: 'line-4', mac }).safe).toBe(true);
});

test('a node with 100 links leaves a refused one alone, and goes on to the next longest', () => {
  const peers = Array.from({ length: 100 }, (_, index) => `p${index}`);
  const node = testNode(sticky, { sendsTo: peers, options: { window: 1, rounds: 3, firstLength: 1 } });
  for (const peer of ['p99', 'p99', 'p40']) node.enqueue(peer);
  node.hear(node.layout.request(1) + 1, { kind: 'REFUSE', from: 'p99' });
  node.hear(node.layout.request(3) + 1, { kind: 'CTS', from: 'p40' });
  expect(node.playSlot().map(({ kind, to }) => `${kind} ${to}`)).toEqual([
    'RTS p99',
    'RTS p40',
    'RESV p40',
    'DATA p40',
  ]);
});

test('it carries flows in bursts, through a reboot', async () => {
  const faults = [{ kind: 'reboot', node: 'n2', at: 500 }];
  const traffic = { sink: 'n1', rate: 0.04 };
  const { endToEnd, conflictSlots } = await simulate({
    network: 'tree-15',
    mac: { name: 'sticky', burst: 3 },
    traffic,
    faults,
    slots: 3000,
  });
  expect([endToEnd.lost, conflictSlots]).toEqual([0, 0]);
  expect(endToEnd.deliveryRatio).toBeGreaterThan(0.99);
});

test('sharing queue lengths cuts the queues on the ring near capacity by over a quarter', async () => {
  const [plain, sharing] = await Promise.all(
    [{}, { shareLengths: true, firstLength: 1, rounds: 8, window: 2 }].map((options) =>
      simulate({ network: 'ring-9', mac: { name: 'sticky', ...options }, traffic: { load: 0.09 }, slots: 30_000 }),
    ),
  );
  expect(sharing.meanQueue / plain.meanQueue).toBeLessThan(0.75);
});

test('a node next to a sender that is on refuses a request', () => {
  const node = testNode(sticky, { hears: ['a'], options: { window: 1, rounds: 1 } });
  node.sense(0);
  node.hear(node.layout.request(1), { kind: 'RTS', from: 'a' });
  expect(node.playSlot()).toMatchObject([{ kind: 'REFUSE', to: 'a' }]);
});
