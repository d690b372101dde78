import { expect, test } from 'vitest';
import { buildScenario, run, type ScenarioInput } from '../../../host/index.js';
import { simulate, slotsOf } from '../../support/simulate.js';

const SLOTS = 100_000;
const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;

async function counts(traffic: ScenarioInput['traffic']) {
  const arrivals: number[] = [];
  await run(buildScenario({ network: 'mesh-1x2', traffic, slots: SLOTS })).forEach(({ arrived }) => {
    arrivals.push(arrived.length);
  });
  return arrivals;
}

test.each([
  ['bernoulli', 0.3, 0.21],
  ['poisson', 0.3, 0.3],
  ['poisson', 2, 2],
] as const)('%s at rate %d has that mean, and variance %d', async (pattern, rate, variance) => {
  const arrivals = await counts({ pattern, rate });
  expect(Math.abs(mean(arrivals) - rate)).toBeLessThan(4 * Math.sqrt(variance / SLOTS));
  expect(mean(arrivals.map((count) => (count - rate) ** 2)) / variance).toBeCloseTo(1, 1);
});

test('periodic packets come evenly', async () => {
  expect((await counts({ pattern: 'periodic', rate: 0.25 })).join('')).toMatch(/^0{0,3}(1000)+(10{0,2})?$/);
  expect(mean(await counts({ pattern: 'periodic', rate: 1.5 }))).toBe(1.5);
});

test('bursty traffic keeps its rate, in bursts of the mean length', async () => {
  const arrivals = await counts({ pattern: 'bursty', rate: 0.2, meanBurst: 5 });
  expect(Math.abs(mean(arrivals) - 0.2)).toBeLessThan(0.014);
  expect(Math.abs(mean((arrivals.join('').match(/1+/g) ?? []).map((burst) => burst.length)) - 5)).toBeLessThan(0.3);
});

test('saturated traffic tops each queue up, and none brings nothing', async () => {
  const full = await simulate({ network: 'mesh-1x2', traffic: { pattern: 'saturated', backlog: 40 }, slots: 5000 });
  expect(full.meanQueue + full.throughput).toBeCloseTo(40, 9);
  expect(full.growing).toBe(false);
  const empty = await simulate({ network: 'mesh-1x2', traffic: 'none', slots: 100 });
  expect(empty).toMatchObject({ arrived: 0, meanQueue: 0, delay: null, fairness: null });
});

test('ring-9 gets two packets in turn, and one coin for all nine links', async () => {
  const slots = await slotsOf({ network: 'ring-9', traffic: { load: 0.1 }, slots: 10_000 });
  expect(slots.every(({ arrived, index }) => arrived[0] === index % 9 && arrived[1] === (index + 4) % 9)).toBe(true);
  expect(new Set(slots.map((slot) => slot.arrived.length))).toEqual(new Set([2, 11]));
  expect(Math.abs(mean(slots.map((slot) => Number(slot.arrived.length > 2))) - 0.1)).toBeLessThan(0.012);
});

test('on grid-24 load scales the four schedules, and rate is the same on every link', () => {
  const rates = (traffic: ScenarioInput['traffic']) => [
    ...buildScenario({ network: 'grid-24', traffic }).traffic.rates,
  ];
  expect(rates({ load: 0.5 }).slice(0, 8)).toEqual([0.2, 0.15, 0.2, 0.3, 0.15, 0.15, 0.3, 0.1]);
  expect(new Set(rates({ rate: 0.1 }))).toEqual(new Set([0.1]));
});

test('arrivals do not depend on the MAC or the channel', async () => {
  const arrivals = async (more: object) =>
    (await slotsOf({ network: 'grid-24', slots: 200, ...more })).map((slot) => slot.arrived);
  expect(await arrivals({ mac: { window: 3 }, channel: { loss: 0.2 } })).toEqual(await arrivals({}));
});

test.each(['mesh-1x2', 'mesh-4x4', 'hidden-terminal', 'exposed-terminal'])(
  '%s carries its default load',
  async (network) => {
    const result = await simulate({ network, slots: 20_000 });
    expect(result.acknowledged / result.arrived).toBeGreaterThan(0.98);
  },
);
