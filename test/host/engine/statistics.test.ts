import fc from 'fast-check';
import { from, lastValueFrom } from 'rxjs';
import { expect, test } from 'vitest';
import { PacketTags, UNTAGGED } from '../../../host/engine/packet-tags.js';
import { interval95 } from '../../../host/engine/statistics/estimates.js';
import { Histogram } from '../../../host/engine/statistics/histogram.js';
import { buildScenario, type Slot, summarize } from '../../../host/index.js';
import { simulate } from '../../support/simulate.js';

function summary(slots: Partial<Slot>[], runs = 1) {
  const blank = {
    run: 0,
    arrived: [],
    dropped: [],
    delivered: [],
    acknowledged: [],
    active: [],
    conflict: false,
    frames: 2,
  };
  const scenario = buildScenario({ network: 'hidden-terminal', slots: 4, runs });
  return lastValueFrom(from(slots.map((slot, index) => ({ ...blank, index, ...slot }))).pipe(summarize(scenario)));
}

const FOUR_SLOTS = [
  { arrived: [0, 0, 1], acknowledged: [1], active: [1] },
  { arrived: [0, 1], dropped: [0], active: [0, 1], conflict: true },
  { acknowledged: [0], active: [0] },
  { acknowledged: [0], active: [0] },
];

test('four slots give the figures worked out by hand', async () => {
  // After each slot the queues hold (2, 0), (2, 1), (1, 1) and (0, 1). The delays are 1, 3 and 4.
  expect(await summary(FOUR_SLOTS)).toMatchObject({
    meanQueue: 1,
    finalQueue: 0.5,
    throughput: 0.75,
    arrived: 5,
    acknowledged: 3,
    dropped: 1,
    queued: 1,
    conflictSlots: 1,
    frames: 8,
    delay: { mean: 8 / 3, p50: 3, p99: 4 },
    fairness: 0.9,
    interval95: null,
    interrupted: false,
    links: [
      { from: 's1', to: 'r1', meanQueue: 1.25, throughput: 0.5, activeShare: 0.75 },
      { from: 's2', to: 'r2', meanQueue: 0.75, throughput: 0.25, activeShare: 0.5 },
    ],
  });
});

test('each run starts empty, and a part of a run stays out of the interval', async () => {
  const second = FOUR_SLOTS.map((slot, index) => ({ ...slot, index, run: 1 }));
  const result = await summary([...FOUR_SLOTS, ...second, { run: 2, index: 0 }], 3);
  expect(result).toMatchObject({ interrupted: true, slotsRun: 9, meanQueue: 8 / 9, queued: 2 });
  expect(result.interval95?.meanQueue).toEqual([1, 1]);
});

test('a stream with a gap is refused', async () => {
  await expect(summary([{}, { index: 2 }])).rejects.toThrow('gave slot 2 for 1');
});

test.each([
  [2, 12.706],
  [3, 4.303],
  [10, 2.262],
  [41, 2.021],
])('the interval over %d runs uses t = %d', (runs, t) => {
  // One value of `runs` among zeros has a mean of 1 and a standard error of 1.
  const values = [runs, ...Array(runs - 1).fill(0)];
  expect(interval95(values)?.[1]).toBeCloseTo(1 + t, 3);
});

test('quantiles are exact for small values, and within 0.1% for any', () => {
  fc.assert(
    fc.property(
      fc.array(fc.oneof(fc.nat(2047), fc.nat()), { minLength: 1 }),
      fc.constantFrom(0.5, 0.99),
      (values, share) => {
        const histogram = new Histogram();
        for (const value of values) histogram.add(value);
        const exact = values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];
        expect(Math.abs(histogram.quantile(share) - exact)).toBeLessThanOrEqual(exact < 2048 ? 0 : exact / 1000);
      },
    ),
  );
});

test('past its bound, the record of arrivals counts packets without timing them', () => {
  const times = new PacketTags(1, 2);
  for (const slot of [1, 1, 2, 3, 4]) times.push(0, slot);
  expect(Array.from({ length: 5 }, () => times.shift(0))).toEqual([1, 1, 2, UNTAGGED, UNTAGGED]);
  times.push(0, 9);
  expect(times.shift(0)).toBe(9);
});

test("delay and queue agree by Little's law", async () => {
  const { delay, throughput, meanQueue } = await simulate({ network: 'grid-24', slots: 30_000 });
  expect((((delay?.mean ?? 0) - 1) * throughput) / (24 * meanQueue)).toBeCloseTo(1, 2);
});

test('growth is flagged under overload, also of one link among many, and not at a stable load', async () => {
  const growing = async (input: object) => (await simulate({ network: 'grid-24', slots: 20_000, ...input })).growing;
  expect(await growing({ traffic: { load: 1.05 } })).toBe(true);
  expect(await growing({ traffic: { load: 0.7 } })).toBe(false);
  const links = Array.from({ length: 60 }, (_, i) => ({ from: `s${i}`, to: `r${i}`, rate: i === 0 ? 0.6 : 0.48 }));
  expect(await growing({ network: { links }, mac: { activation: 0.5 } })).toBe(true);
});
