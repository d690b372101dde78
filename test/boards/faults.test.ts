import { join } from 'node:path';
import { testNetwork } from 'minislot/testing';
import { expect, test } from 'vitest';
import { Air, BUSY, IDLE, SENDING } from '../../hal/runtime/air.js';
import { surroundingsOf } from '../../host/engine/surroundings.js';
import { buildScenario } from '../../host/index.js';
import { folderWith } from '../support/cli.js';
import { simulate } from '../support/simulate.js';
import { replayed } from '../support/traces.js';

const [A, B, C] = [0, 1, 2];
const LINE = {
  links: [
    { from: 'a', to: 'b' },
    { from: 'b', to: 'c' },
  ],
};

function listen(input) {
  const scenario = buildScenario({ network: LINE, ...input });
  const { medium } = surroundingsOf(scenario, 0);
  return (senders: number[], slot = 0, phase = 0) => {
    const air = Object.assign(new Air(scenario.nodes.length), { slot, phase });
    for (const sender of senders) air.transmit(sender, 0);
    medium.carry(air, air);
    return [...air.observed];
  };
}

const SLOTS = Array.from({ length: 40_000 }, (_, slot) => slot);
const shareOf = (flags: boolean[]) => flags.filter(Boolean).length / flags.length;

test('loss strikes one direction, from slot `at` up to `until`', () => {
  const observe = listen({ faults: [{ kind: 'loss', from: 'b', to: 'c', loss: 1, at: 5, until: 7 }] });
  expect([4, 5, 6, 7].map((slot) => observe([B], slot)[C])).toEqual([B, BUSY, BUSY, B]);
  expect([observe([B], 5)[A], observe([C], 5)[B]]).toEqual([B, C]);
});

test('a link that is down is silent both ways', () => {
  const observe = listen({ faults: [{ kind: 'link-down', from: 'a', to: 'b' }] });
  expect([observe([B]), observe([A, C])]).toEqual([
    [IDLE, SENDING, B],
    [SENDING, C, SENDING],
  ]);
});

test('Gilbert–Elliott loss has the given share and burst length, in any order of slots', () => {
  const input = { faults: [{ kind: 'bursty-loss', meanGood: 15, meanBad: 5 }] };
  const observe = listen(input);
  const lost = SLOTS.map((slot) => observe([A], slot)[B] === BUSY);
  const bursts = lost.filter((isLost, slot) => isLost && !lost[slot - 1]).length;
  // Four standard errors, for 2,000 bursts.
  expect(Math.abs(shareOf(lost) - 0.25)).toBeLessThan(0.022);
  expect(Math.abs(lost.filter(Boolean).length / bursts - 5)).toBeLessThan(0.4);
  const backward = listen(input);
  expect(
    SLOTS.slice(0, 500)
      .toReversed()
      .map((slot) => backward([A], slot)[B] === BUSY),
  ).toEqual(lost.slice(0, 500).toReversed());
});

test('a false carrier fills silence only, and a jammer drowns frames while it is on', () => {
  const falsely = listen({ faults: [{ kind: 'false-carrier', chance: 0.1 }] });
  expect(Math.abs(shareOf(SLOTS.map((slot) => falsely([A], slot)[C] === BUSY)) - 0.1)).toBeLessThan(0.006);
  expect(shareOf(SLOTS.map((slot) => falsely([A], slot)[B] === A))).toBe(1);
  const jammed = listen({ faults: [{ kind: 'jammer', nodes: ['b'], on: 1, off: 2 }] });
  expect([0, 1, 2, 3].map((slot) => jammed([A], slot)[B])).toEqual([BUSY, A, A, BUSY]);
});

test('clocks 80 ppm apart pass a 100 µs guard after 1.25 s, and a resynchronization mends that', () => {
  const observe = listen({ faults: [{ kind: 'drift', ppm: { a: 40, b: -40 }, guardUs: 100, resyncEvery: 200 }] });
  // A slot is 82.048 ms, and a control phase 800 µs.
  expect([15, 16, 121, 122, 200].map((slot) => observe([A], slot)[B])).toEqual([A, BUSY, BUSY, IDLE, A]);
});

test('a dead node is silent and forgets, a reboot clears memory, and a flip sets a bit', () => {
  const network = testNetwork({ network: 'hidden-terminal', mac: { activation: [1, 0] }, traffic: 'saturated' });
  network.runUntil(({ active }) => active.length > 0);
  network.addFault({ kind: 'flip', node: 'r2', bit: 'NR' });
  network.addFault({ kind: 'reboot', node: 'r1' });
  network.stepSlot();
  expect([network.memory('r2').lastNR, network.memory('r1').lastACT, network.memory('s1').lastACT]).toEqual([
    true,
    false,
    true,
  ]);
  network.addFault({ kind: 'die', node: 's1', until: network.slot + 20 });
  expect([network.run(20).flatMap(({ active }) => active), network.memory('s1').active]).toEqual([[], -1]);
  expect(network.runUntil(({ active }) => active.length > 0, 20).active).toEqual([0]);
});

test.for([
  [3, 0.015],
  [0, 0.082],
])(
  'with miss 0.05 on grid-24 at load 0.7 and release %i, about %f of slots have a conflict',
  async ([release, share]) => {
    const result = await simulate({
      network: 'grid-24',
      mac: { release },
      traffic: { load: 0.7 },
      channel: { miss: 0.05 },
    });
    expect(Math.abs(result.conflictSlots / result.slotsRun / share - 1)).toBeLessThan(0.1);
  },
);

test.for([{ kind: 'reboot' }, { kind: 'flip', bit: 'NS' }, { kind: 'flip', bit: 'NR' }])(
  'grid-24 recovers from %o at every node',
  (fault) => {
    const network = testNetwork({ network: 'grid-24', traffic: { load: 0.7 } });
    let conflicts = 0;
    network.run(2000);
    for (const node of network.scenario.nodes.flatMap((name) => new Array(5).fill(name))) {
      network.addFault({ ...fault, node });
      conflicts += network.run(10).filter(({ conflict }) => conflict).length;
    }
    network.run(20);
    const after = network.run(10_000);
    const total = (list: string) => after.reduce((sum, slot) => sum + slot[list].length, 0);
    expect(after.filter(({ conflict }) => conflict)).toEqual([]);
    expect(total('acknowledged') / total('arrived')).toBeGreaterThan(0.98);
    expect(conflicts).toBeLessThan(240);
  },
);

test('a run with every kind of fault replays, whole and from its middle', async () => {
  const faults = [
    { kind: 'loss', loss: 0.02, miss: 0.02 },
    { kind: 'bursty-loss', meanGood: 50, meanBad: 2 },
    { kind: 'link-down', from: 'n3', to: 'n4', at: 90, until: 130 },
    { kind: 'false-carrier', chance: 0.01 },
    { kind: 'jammer', nodes: ['n1'], on: 2, off: 30 },
    { kind: 'drift', ppm: 100, resyncEvery: 20 },
    { kind: 'die', node: 'n2', at: 95, until: 110 },
    { kind: 'reboot', node: 'n5', at: 98 },
    { kind: 'flip', node: 'n7', bit: 'NS', at: 120 },
  ];
  const scenario = { network: 'ring-9', mac: { name: 'interleaved', depth: 4 }, faults, slots: 200 };
  const record = join(folderWith(), 't');
  await simulate(scenario, { record });
  for (const from of [0, 100]) expect(await replayed(record, { from })).toEqual({ slots: 200 - from });
});

test.for([
  [{ kind: 'reboto', node: 'a' }, /faults\[0\].kind: "reboto" is not allowed. Did you mean "reboot"/],
  [{ kind: 'die', node: 'z' }, /faults\[0\].node: unknown node "z"/],
  [{ kind: 'flip', node: 'a', bit: 'act', at: 1 }, /no bit "act". Did you mean "ACT"/],
  [{ kind: 'jammer', at: 5, until: 5 }, /would end before it begins/],
] as const)('the fault %o is refused', ([fault, message]) =>
  expect(() => listen({ faults: [fault] })).toThrow(message),
);

const site = (radio: object, ...xs: number[]) => ({
  radio,
  network: { positions: Object.fromEntries(xs.map((x, node) => [`n${node}`, [x, 0]])) },
});

test('unit disk: a frame is decoded up to 50 m and sensed up to 100 m, both inclusive', () => {
  const input = site({ range: 50, senseRange: 100 }, 0, 50, 100, 100.01);
  expect(listen(input)([0])).toEqual([SENDING, 0, BUSY, IDLE]);
  expect(buildScenario(input).links.map(({ from, to }) => from + to)).toEqual(['n0n1', 'n1n2', 'n2n3']);
  const fading = listen(site({ range: 50, edgeDelivery: 0.2 }, 0, 25));
  expect(Math.abs(shareOf(SLOTS.map((slot) => fading([0], slot)[1] === 0)) - (1 - 0.25 * 0.8))).toBeLessThan(0.008);
});

// The level at d metres is −40 − 30 log d: −70 dBm at 10 m, −95 at 68.13 m and −98 at 85.77 m.
const LOG = { model: 'log-distance', carrierSense: -98 };

test('log distance: decoding ends at 68.13 m, and sensing at 85.77 m', () => {
  expect(listen(site(LOG, 0, 68.1, 68.2, 85.7, 85.8))([0])).toEqual([SENDING, 0, BUSY, BUSY, IDLE]);
});

test('log distance: a frame from 10 m is captured over one from 12.7 m (3.1 dB), but not 12.5 m (2.9 dB)', () => {
  expect([12.7, 12.5].map((far) => listen(site(LOG, 0, -10, far))([1, 2])[0])).toEqual([1, BUSY]);
});

test('log distance: interference adds up, also from senders that alone are not sensed', () => {
  // At 14 m each is 4.4 dB below the frame, and two are 1.4 dB below it.
  const near = listen(site(LOG, 0, 10, 14, -14));
  expect([near([1, 2])[0], near([1, 2, 3])[0]]).toEqual([1, BUSY]);
  // At 100 m each is at −100 dBm, and two are at −97.
  const far = listen(site(LOG, 0, 100, -100, 1));
  expect([far([1])[0], far([1, 2])[0]]).toEqual([IDLE, BUSY]);
});

test('shadowing of 6 dB lets 15.9% of pairs decode where the mean level is 6 dB short, both ways alike', () => {
  const distance = 10 ** (61 / 30);
  // Each of 100 seeds has 20 pairs, and one more that is close enough to be the link that a network needs.
  const firsts = SLOTS.slice(0, 20).map((pair) => 2 * pair);
  const input = site(
    { ...LOG, shadowing: 6 },
    ...firsts.flatMap((node) => [1e4 * node, 1e4 * node + distance]),
    -1e6,
    -1e6 - 1,
  );
  const decodes = SLOTS.slice(0, 100).flatMap((seed) => {
    const observe = listen({ ...input, seed });
    const forth = firsts.map((node) => observe([node])[node + 1] === node);
    expect(firsts.map((node) => observe([node + 1])[node] === node + 1)).toEqual(forth);
    return forth;
  });
  expect(Math.abs(shareOf(decodes) - 0.1587)).toBeLessThan(0.033);
});

test('log distance: a sender whose link is down neither drowns a frame nor hides it', () => {
  const faults = [{ kind: 'link-down', from: 'n2', to: 'n0' }];
  expect([5, 11].map((x) => listen({ ...site(LOG, 0, -10, x), faults })([1, 2])[0])).toEqual([1, 1]);
});

test('minDelivery picks among pairs, and leaves a listed link alone', () => {
  const { radio, network } = site({ range: 50, edgeDelivery: 0.5 }, 0, 40);
  const links = [{ from: 'n0', to: 'n1' }];
  expect(buildScenario({ radio, network: { ...network, links, minDelivery: 0.9 } }).links).toEqual(links);
});

test('10,000 faults, one for each link, act each on its own link', async () => {
  const { links } = buildScenario({ network: 'mesh-72x72' });
  const faults = links.map((link, index) => ({ kind: 'loss', ...link, loss: index % 2, miss: 1e-12 }));
  const result = await simulate({ network: 'mesh-72x72', mac: 'd-ms', traffic: { load: 0.02 }, faults, slots: 40 });
  const carried = (parity: number) =>
    result.links.filter(({ throughput }, index) => index % 2 === parity && throughput > 0);
  expect(carried(1)).toEqual([]);
  expect(carried(0).length).toBeGreaterThan(1000);
});

test("log distance: at a board, another board's frame survives a simulated one only if that is weaker", async () => {
  const observed = [5, 40].map(async (x) => {
    const boards = { nodes: { n0: 'emulated', n1: 'emulated' } };
    const scenario = buildScenario({ ...site(LOG, 0, -10, x), boards });
    const exchange = async () => ({ sent: [1], receptions: [{ listener: 0, sender: 1, frame: {} }] });
    const air = new Air(3);
    for (const sender of [1, 2]) air.transmit(sender, 0);
    await surroundingsOf(scenario, 0, { panId: 1, exchange }).medium.carry(air, air);
    return air.observed[0];
  });
  expect(await Promise.all(observed)).toEqual([BUSY, 1]);
});
