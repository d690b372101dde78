import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { lastValueFrom, of } from 'rxjs';
import { expect, test } from 'vitest';
import backoff from '../../../examples/backoff.js';
import tdma from '../../../examples/tdma.js';
import { defineMac, Kind, SlotLayout } from '../../../hal/index.js';
import { buildScenario, openTrace, run, summarize } from '../../../host/index.js';
import { assertEndToEnd, testNetwork } from '../../../host/verify/testing/index.js';
import { folderWith, minislot } from '../../support/cli.js';
import { inProcess } from '../../support/in-process.js';
import { linkLists } from '../../support/networks.js';
import { simulate, slotsOf } from '../../support/simulate.js';
import { all, replayed } from '../../support/traces.js';

const MACS = [
  { name: 'q-csma', window: 4, burst: 3 },
  { name: 'd-gms', window: 2 },
  { name: 'tsch', slotframe: 2, retries: 1 },
  { firmware: backoff, window: 2, retries: 1 },
];

test('under loss, reboots and queue limits, every packet is delivered once, lost or still on its way', async () => {
  const settings = fc.record({
    network: linkLists,
    mac: fc.constantFrom(...MACS),
    pattern: fc.constantFrom('bernoulli', 'poisson', 'periodic', 'bursty', 'saturated'),
    queueLimit: fc.integer({ min: 1, max: 5 }),
    loss: fc.constantFrom(0, 0.2, 0.5),
    reboots: fc.array(fc.tuple(fc.nat(9), fc.nat(299)), { maxLength: 8 }),
    seed: fc.nat(),
  });
  await fc.assert(
    fc.asyncProperty(settings, async ({ network: { links, hears }, mac, pattern, queueLimit, loss, reboots, seed }) => {
      const both = [...new Set(links.flatMap(({ from, to }) => [from + to, to + from]))].map(([from, to]) => ({
        from,
        to,
      }));
      const faults = reboots.map(([link, at]) => ({ kind: 'reboot', node: links[link % links.length].from, at }));
      const traffic = { sink: links[0].to, rate: 0.1, pattern, queueLimit };
      const input = { network: { links: both, hears }, mac, traffic, channel: { loss }, faults, slots: 300, seed };
      const slots = await slotsOf(input);
      const { endToEnd, flows } = await lastValueFrom(of(...slots).pipe(summarize(buildScenario(input))));

      // The same, counted from what crossed each link.
      const entering = (link: number) => Number(both[link].to === traffic.sink);
      const count = (inSlot) => slots.reduce((sum, slot) => sum + inSlot(slot), 0);
      const lostByFirmware = count(({ givenUp = [] }) => givenUp.filter(({ wasDelivered }) => !wasDelivered).length);
      const refused = count(({ dropped, givenUp = [] }) => dropped.length - givenUp.length);
      const forwarded = ({ delivered }) => delivered.filter((link) => !entering(link)).length;
      const waiting = count(({ arrived, delivered }) => arrived.length - delivered.length) - refused - lostByFirmware;
      expect(endToEnd).toMatchObject({
        generated: count(({ arrived }) => arrived.length) - count(forwarded) + forwarded(slots.at(-1)),
        delivered: count(({ delivered }) => delivered.filter(entering).length),
        lostTo: { fullQueue: refused, firmware: lostByFirmware },
        inFlight: waiting + forwarded(slots.at(-1)),
      });
      for (const { generated, delivered, lost, inFlight } of [endToEnd, ...flows]) {
        expect(generated).toBe(delivered + lost + inFlight);
        expect(inFlight).toBeGreaterThanOrEqual(0);
      }
      // These patterns bring a flow one packet a slot at most, so its birth names a packet.
      const packets = slots.flatMap(
        ({ index, endToEnd }) => endToEnd?.delivered.map(({ flow, delay }) => `${flow} ${index - delay}`) ?? [],
      );
      if (pattern !== 'poisson' && pattern !== 'saturated') expect(new Set(packets).size).toBe(packets.length);
    }),
    { numRuns: 150 },
  );
});

test.each([
  // Node k owns slot k − 1 of 5. Away from n1 each hop takes one slot, and towards it four.
  ['n1', 'n5', (born: number) => ((5 - born) % 5) + 4],
  ['n5', 'n1', (born: number) => 4 - born + 1 + 3 * 4],
])('TDMA on a line, from %s to %s, has the delay that arithmetic gives', (from, to, delayOf) => {
  for (let born = 0; born < 5; born++) {
    const network = testNetwork({
      network: 'line-5',
      mac: { firmware: tdma, size: 5 },
      traffic: { pattern: 'none', flows: [{ from, to }] },
    });
    network.run(born);
    network.enqueue(from, to);
    const { endToEnd } = network.runUntil((slot) => slot.endToEnd?.delivered.length > 0, 50);
    expect(endToEnd.delivered).toEqual([{ flow: 0, delay: delayOf(born) }]);
  }
});

test('a packet whose ACKs are all lost is delivered once, and not lost', async () => {
  const { endToEnd, givenUp } = await simulate({
    network: 'line-2',
    mac: { name: 'tsch', slotframe: 1, retries: 2, maxBe: 1 },
    traffic: { sink: 'n1', pattern: 'periodic', rate: 0.01 },
    faults: [{ kind: 'loss', from: 'n1', to: 'n2', loss: 1 }],
    slots: 10_000,
  });
  expect([givenUp >= 99, endToEnd]).toMatchObject([
    true,
    { generated: 100, delivered: 100, lost: 0, delay: { mean: 1 } },
  ]);
});

test('a packet that firmware drops as it sends it still counts as delivered', async () => {
  const mac = defineMac({
    name: 'forget',
    options: {},
    memory: {},
    layout: () => new SlotLayout(0),
    create: (radio) => ({
      onSlot() {
        if (radio.linkCount === 0 || radio.queueLength(0) === 0) return;
        radio.sendPacket(0, 0);
        radio.drop(0);
      },
      onFrame: (_, frame) => frame.kind === Kind.DATA && frame.destination === radio.address && radio.deliver(frame),
      onTimer() {},
      onBusy() {},
    }),
  });
  const traffic = { flows: [{ from: 'n3', to: 'n1' }], pattern: 'periodic', rate: 0.2 };
  const { endToEnd } = await simulate({ network: 'line-3', mac, traffic, channel: { loss: 0.3 }, slots: 50_000 });
  expect([endToEnd.deliveryRatio, endToEnd.delay.mean, endToEnd.lostTo.fullQueue]).toEqual([
    expect.closeTo(0.49, 1.5),
    2,
    0,
  ]);
});

test('link level forwards too', async () => {
  const traffic = { flows: [{ from: 'n6', to: 'n1' }], pattern: 'periodic', rate: 0.1 };
  expect((await simulate({ network: 'line-6', mac: 'mws', traffic, slots: 1000 })).endToEnd.delay).toEqual({
    mean: 5,
    p50: 5,
    p99: 5,
  });
});

const TREE = {
  network: 'tree-7',
  mac: { name: 'tsch', slotframe: 2, retries: 1, beacons: 11 },
  traffic: { sink: 'n1', rate: 0.03, queueLimit: 2 },
  slots: 3000,
};

test('a trace keeps the end-to-end figures, replays, and exports them', async () => {
  const [scenario, folder] = [buildScenario(TREE), folderWith()];
  const record = join(folder, 't');
  const live = await lastValueFrom(run(scenario, { record }).pipe(summarize(scenario)));
  const trace = openTrace(record);
  const [{ endToEnd, flows }] = await all(trace.slots().pipe(summarize(trace.scenario)));
  expect([endToEnd, flows]).toEqual([live.endToEnd, live.flows]);
  expect(Math.min(endToEnd.lostTo.firmware, endToEnd.lostTo.fullQueue)).toBeGreaterThan(0);
  expect(await replayed(record, { from: 1500 })).toEqual({ slots: 1500, diverged: undefined });
  await inProcess('export t t.csv', folder);
  const rows = parse(readFileSync(join(folder, 't.csv')), { columns: true });
  expect(['generate', 'reach', 'lose'].map((name) => rows.filter(({ event }) => event === name).length)).toEqual([
    endToEnd.generated,
    endToEnd.delivered,
    endToEnd.lost,
  ]);
});

test('a snapshot holds the packets on their way', () => {
  const network = testNetwork({ ...TREE, traffic: { ...TREE.traffic, pattern: 'bursty' } });
  network.runUntil(({ index, delivered }) => index > 300 && delivered.some((link) => link > 1));
  const [snapshot, first] = [network.snapshot(), network.run(300)];
  network.restore(snapshot);
  expect(network.run(300)).toEqual(first);
});

test('the test kit asserts delivery and delay of each flow', () => {
  const input = { network: 'line-3', mac: 'd-ms', traffic: { sink: 'n1', rate: 0.05 }, slots: 3000 };
  assertEndToEnd(input, { share: 0.99, meanDelay: 3 });
  expect(() => assertEndToEnd(input, { meanDelay: 1.9 })).toThrow('The flow from "n3" to "n1" took');
  expect(() => assertEndToEnd(TREE)).toThrow(/delivered \d+ of \d+ packets, under 90/);
  expect(() => assertEndToEnd({ network: 'line-3', slots: 10 })).toThrow('nothing is tested');
});

test('a traffic file names the ends of flows', async () => {
  const folder = folderWith({ 'a.csv': 'slot,from,to\n0,n3,n1\n5,n2,n1\n', 'b.csv': 'slot,from,to\n0,n3,n2\n' });
  const command = 'run line-3 --mac mws --sink n1 --slots 10 --json --set traffic.file=';
  expect(JSON.parse((await inProcess(`${command}a.csv`, folder)).stdout).flows.map(({ delay }) => delay.mean)).toEqual([
    1, 2,
  ]);
  expect(await inProcess(`${command}b.csv`, folder)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('b.csv:2: there is no flow'),
  });
});

test.each(['--per-second 0.1,0.2', '--load 0.001,0.002'])(
  'a sweep with %s compares MACs by the second',
  async (load) => {
    const folder = folderWith();
    const { stdout } = await (load.startsWith('--load') ? inProcess : minislot)(
      `sweep tree-7 --sink n1 --mac tsch,hybrid ${load} --slots 40000 --workers 1 --json`,
      folder,
    );
    const { points } = JSON.parse(stdout);
    expect(points.map(({ mac }) => mac)).toEqual(['tsch', 'tsch', 'hybrid', 'hybrid']);
    for (const { loadPerSecond, deliveredPerSecond, dutyCycle, mac } of points) {
      expect(deliveredPerSecond / (6 * loadPerSecond)).toBeCloseTo(1, 0.5);
      expect(dutyCycle === 1).toBe(mac === 'hybrid');
    }
    expect(readFileSync(join(folder, 'sweep-results/report.html'), 'utf8')).toMatch(
      /Mean delay, end to end.*packets a second on each.*Duty cycle/s,
    );
  },
);
