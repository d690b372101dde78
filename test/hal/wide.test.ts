// Payloads, arrays, channels, clocks and reports.
import { loadScenario } from 'minislot';
import { BROADCAST, bytes, defineMac, Kind, SlotLayout, word, words } from 'minislot/hal';
import { testNetwork, verify } from 'minislot/testing';
import { expect, test } from 'vitest';
import { folderWith, MAIN, minislot, startNode } from '../support/cli.js';
import { simulate, slotsOf } from '../support/simulate.js';

const IDLE = { onSlot() {}, onTimer() {}, onFrame() {}, onBusy() {} };
const PAIR = { links: [{ from: 'a', to: 'b' }] };
const macOf = (handlers, more = {}) =>
  defineMac({
    name: 'test',
    options: {},
    memory: {},
    layout: () => new SlotLayout(1, 1, { controlBytes: 2 }),
    create: (radio) => ({ ...IDLE, ...handlers(radio) }),
    ...more,
  });

/** Each node picks one of the channels from 11 on, and sends there with probability p. */
const aloha = (channels: number, p: number) =>
  macOf((radio) => ({
    onSlot() {
      radio.tune(11 + radio.below(channels));
      if (radio.linkCount > 0 && radio.chance(p)) radio.sendPacket(2, 0);
    },
    onFrame(phase, frame) {
      if (frame.destination !== radio.address) return;
      if (frame.kind === Kind.ACK) return void radio.acknowledge(frame);
      radio.deliver(frame);
      radio.send(phase + 1, Kind.ACK, frame.source, frame.value);
    },
  }));

test.for([1, 3, 8])('ALOHA on %i channels has the throughput and conflicts of its closed form', async (channels) => {
  const [n, p, slots] = [6, 0.4, 60_000];
  const links = Array.from({ length: n }, (_, index) => ({ from: `s${index}`, to: `r${index}` }));
  const hears = links.flatMap(({ from }) => links.map(({ to }) => [from, to]));
  const result = await simulate({ network: { links, hears }, mac: aloha(channels, p), traffic: 'saturated', slots });
  const throughput = ((n * p) / channels) * (1 - p / channels) ** (n - 1);
  expect(Math.abs(result.throughput - throughput)).toBeLessThan(4 * Math.sqrt(throughput / slots));
  // No conflict: k nodes send, each on a channel of its own.
  let [term, peaceful] = [(1 - p) ** n, 0];
  for (let k = 0; k <= Math.min(n, channels); k++) {
    peaceful += term;
    term *= (((n - k) / (k + 1)) * (p / (1 - p)) * (channels - k)) / channels;
  }
  expect(Math.abs(result.conflictSlots / slots - (1 - peaceful))).toBeLessThan(2 / Math.sqrt(slots));
});

test('verify sees a conflict only between links on one channel', () => {
  const on = (channelOf) =>
    macOf((radio) => ({
      onSlot() {
        radio.tune(channelOf(radio));
        if (radio.linkCount > 0 && radio.queueLength(0) > 0) radio.sendPacket(2, 0);
      },
    }));
  const verdicts = [(radio) => 11 + (radio.address >> 1), (radio) => 11 + radio.below(2)].map((channelOf) =>
    verify({ network: 'hidden-terminal', mac: on(channelOf) }, { seededRuns: false }),
  );
  expect(verdicts.map(({ safe, complete }) => [safe, complete])).toEqual([
    [true, true],
    [false, true],
  ]);
});

test.for(['jammer', 'loss'] as const)('a %s fault with channels spoils those alone', async (kind) => {
  const faults = [{ kind, channels: [11], ...(kind === 'loss' && { loss: 1 }) }];
  const { throughput } = await simulate({
    network: PAIR,
    mac: aloha(2, 1),
    traffic: 'saturated',
    faults,
    slots: 20_000,
  });
  expect(Math.abs(throughput - 1 / 4)).toBeLessThan(0.013);
});

test('a K7 trace gives each channel its own ratios', async () => {
  const rows = [
    [11, 1],
    [12, 0.5],
  ].flatMap(([channel, pdr]) => ['a,b', 'b,a'].map((ends) => `2020-01-01 00:00:00,${ends},${channel},-60,${pdr},100`));
  const folder = folderWith({
    's.k7': ['{"channels":[11,12]}', 'datetime,src,dst,channel,mean_rssi,pdr,tx_count', ...rows].join('\n'),
  });
  const network = testNetwork(await loadScenario(`${folder}/s.k7`, { mac: aloha(2, 1), traffic: 'saturated' }));
  const acknowledged = network.run(20_000).flatMap((slot) => slot.acknowledged).length;
  expect(Math.abs(acknowledged / 20_000 - (1 + 0.25) / 4)).toBeLessThan(0.013);
});

test.for([
  [true, 5000],
  [false, 400],
] as const)('with sync %s, clocks 80 ppm apart pass %i beacons', async ([syncs, heard]) => {
  const mac = macOf(
    (radio) => ({
      onSlot: () => radio.address === 0 && radio.send(0, 8, BROADCAST),
      onFrame(_, frame) {
        radio.count('heard');
        if (syncs) radio.sync(frame);
      },
    }),
    { counters: ['heard'], layout: () => new SlotLayout(1, 1, { slotUs: 10_000 }) },
  );
  // They part by 0.8 µs a slot.
  const faults = [{ kind: 'drift', ppm: { a: 40, b: -40 }, guardUs: 319.5 }] as const;
  expect((await simulate({ network: PAIR, mac, faults, slots: 5000 })).counters).toEqual({ heard });
});

test('a payload is copied when it is sent, and for each listener', async () => {
  const got = [];
  const mac = macOf((radio) => ({
    onSlot() {
      const payload = Uint8Array.of(1, 2);
      if (radio.address === 1) radio.send(0, 8, BROADCAST, 0, payload);
      payload.fill(9);
    },
    onFrame(_, { payload }) {
      got.push([...payload]);
      payload.fill(7);
    },
  }));
  await simulate({ network: 'mesh-1x3', mac, slots: 1 });
  expect(got).toEqual([
    [1, 2],
    [1, 2],
  ]);
});

test('arrays and unsigned words last through a depth, are reset with their slot, and reboot', async () => {
  const mac = macOf(
    ({ memory }) => ({
      onSlot() {
        memory.kept[1]--;
        memory.fresh[2]++;
        memory.high++;
      },
    }),
    { memory: { kept: words('kept', 2), fresh: bytes('slot', 3), high: word('kept', 2 ** 31) }, depth: () => 2 },
  );
  const slots = await slotsOf(
    { network: PAIR, mac, faults: [{ kind: 'reboot', node: 'a', at: 4 }], slots: 6 },
    { memory: true },
  );
  expect(slots.map(({ memory }) => memory.nodes[0])).toEqual(
    [1, 1, 2, 2, 1, 1].map((count) => ({
      kept: Int32Array.of(0, -count),
      fresh: Uint8Array.of(0, 0, 1),
      high: 2 ** 31 + count,
    })),
  );
});

const fileOf = (call: string, memory = '{}') => `import { bytes, defineMac, SlotLayout } from 'minislot/hal';
export default defineMac({ name: 'x', options: {}, memory: ${memory}, layout: () => new SlotLayout(1, 1, { controlBytes: 2 }),
  create: (radio) => ({ onSlot() { radio.setTimer(1); }, onFrame() {}, onBusy() {},
    onTimer() { ${call}; },
}) });`;

test.for<[string, (radio) => unknown]>([
  [
    'payload of 3 bytes does not fit phase 1, which has room for 2',
    (radio) => radio.send(1, 8, BROADCAST, 0, new Uint8Array(3)),
  ],
  ['no channel 27: 802.15.4 has 11 to 26', (radio) => radio.tune(27)],
  ['no counter "misses"', (radio) => radio.count('misses')],
  ['the queue of link 0 is empty', (radio) => radio.linkCount && radio.drop(0)],
])('misuse is refused with its place: %s', async ([cause, misuse]) => {
  const mac = macOf((radio) => ({ onSlot: () => radio.setTimer(1), onTimer: () => misuse(radio) }));
  const running = simulate({ network: PAIR, mac, traffic: 'none', slots: 1 });
  await expect(running).rejects.toThrow(
    new RegExp(`node [ab], slot 0, phase 1: .*${cause}.*\\n.*wide\\.test\\.ts:\\d+:`),
  );
});

test('so it is by the command, for firmware in a file', async () => {
  const { status, stderr } = await minislot(
    'run mesh-1x2 --mac ./m.ts',
    folderWith({ 'm.ts': fileOf('radio.tune(27)') }),
  );
  expect([status, stderr]).toEqual([
    2,
    expect.stringMatching(/node r1c\d, slot 0, phase 1: .*no channel 27.*m\.ts:4:/s),
  ]);
});

test('memory past its limit is refused with its line', async () => {
  const folder = folderWith({ 'm.ts': fileOf('', "{ a: bytes('kept', 4000), b: bytes('slot', 97) }") });
  const { status, stderr } = await minislot('run mesh-1x2 --mac ./m.ts', folder);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/`b` brings the arrays to 4097 bytes.*m\.ts:2:/s)]);
});

test('a log line in every slot does not fill the memory, recorded or not', async () => {
  const folder = folderWith({ 'm.ts': fileOf("radio.log(Buffer.alloc(900, 'x').toString())") });
  for (const more of [[], ['--record', 't']]) {
    const args = ['--max-old-space-size=48', MAIN, 'run', 'mesh-1x2', '--mac', './m.ts', '--slots', '60000', ...more];
    expect((await startNode(args, folder)[1]).status).toBe(0);
  }
});
