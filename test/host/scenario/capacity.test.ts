import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rowOf } from '../../../hal/runtime/adjacency.js';
import { buildScenario, type ScenarioInput } from '../../../host/index.js';
import { overloadWarning } from '../../../host/run/run-summary.js';
import { firstFitAirtime, heaviestClique } from '../../../host/scenario/capacity/bounds.js';
import { capacityOf, shortfallOf } from '../../../host/scenario/capacity/capacity.js';
import { leastAirtime } from '../../../host/scenario/capacity/linear-program.js';
import { formatInspection, inspect } from '../../../host/scenario/inspect/inspection.js';
import { conflictGraphOf } from '../../../host/scenario/network/conflict-graph.js';
import { ScheduleDiagram } from '../../../host/scenario/network/schedule-diagram.js';
import { minislot } from '../../support/cli.js';
import { inProcess } from '../../support/in-process.js';
import { allSchedules, inConflict, linkLists } from '../../support/networks.js';
import { slotsOf } from '../../support/simulate.js';

const capacity = (input: ScenarioInput) => capacityOf(buildScenario(input));
const graphOf = (network: ScenarioInput['network']) => conflictGraphOf(buildScenario({ network }).network);
const cycle = (links: number) => ({
  conflicts: { links, pairs: Array.from({ length: links }, (_, i) => [i + 1, ((i + 1) % links) + 1]) },
});

const conflictGraphs = fc.integer({ min: 2, max: 10 }).chain((links) =>
  fc.record({
    links: fc.constant(links),
    pairs: fc.array(fc.uniqueArray(fc.integer({ min: 1, max: links }), { minLength: 2, maxLength: 2 }), {
      maxLength: 25,
      size: 'max',
    }),
  }),
);

test("the conflict graph follows the paper's definition", () => {
  fc.assert(
    fc.property(linkLists, (network) => {
      const links = [...network.links.keys()];
      const graph = graphOf(network);
      for (const i of links) {
        expect([...rowOf(graph, i).toSorted()]).toEqual(links.filter((j) => i !== j && inConflict(network, i, j)));
      }
    }),
  );
});

test('in every slot, MWS picks a schedule as heavy as the best by brute force, and skips empty queues', async () => {
  await fc.assert(
    fc.asyncProperty(conflictGraphs, fc.nat(), async (conflicts, seed) => {
      const schedules = allSchedules(conflicts.links, conflicts.pairs);
      const queues = Array(conflicts.links).fill(0);
      const weightOf = (links: readonly number[]) => links.reduce((sum, link) => sum + queues[link], 0);
      const traffic = { pattern: 'poisson', rate: 0.6 } as const;
      for (const slot of await slotsOf({ network: { conflicts }, mac: 'mws', traffic, seed, slots: 25 })) {
        for (const link of slot.arrived) queues[link]++;
        expect(schedules.map(String)).toContain(String(slot.active.toSorted((a, b) => a - b)));
        expect(weightOf(slot.active)).toBe(Math.max(...schedules.map(weightOf)));
        expect(slot.acknowledged).toEqual(slot.active);
        for (const link of slot.acknowledged) queues[link]--;
      }
    }),
  );
});

test.each([0.3, 0.9, 1.25])('grid-24 at ρ = %d has capacity 1/ρ', async (load) => {
  expect((await capacity({ network: 'grid-24', traffic: { load } }))?.exact).toBeCloseTo(1 / load, 9);
});

test.each([0, 0.03, 0.2])('ring-9 at ε = %d has capacity (1/3) / (2/9 + ε)', async (load) => {
  expect((await capacity({ network: 'ring-9', traffic: { load } }))?.exact).toBeCloseTo(1 / 3 / (2 / 9 + load), 9);
});

test('a five-cycle at rate 0.1 has capacity 4, bound by all five links, where cliques would say 5', async () => {
  expect(await capacity({ network: cycle(5), traffic: { rate: 0.1 } })).toMatchObject({
    exact: 4,
    binding: [0, 1, 2, 3, 4],
  });
  expect(1 / heaviestClique(graphOf(cycle(5)), Array(5).fill(0.1)).airtime).toBe(5);
});

test('a 101-cycle, with some 10²¹ schedules, is solved exactly, also at a tiny rate', async () => {
  expect(((await capacity({ network: cycle(101), traffic: { rate: 1e-9 } }))?.exact ?? 0) / 1e9).toBeCloseTo(
    50 / 101,
    9,
  );
});

test('burst multiplies capacity, idle links bind nothing, and no traffic has no capacity', async () => {
  const links = [0, 0.2, 0.3].map((rate, i) => ({ from: `s${i}`, to: 'hub', rate }));
  expect(await capacity({ network: { links }, mac: { burst: 4 } })).toMatchObject({ exact: 8, binding: [1, 2] });
  expect(await capacity({ network: 'ring-9', traffic: 'none' })).toBeNull();
});

test('the quick bounds enclose the linear program', async () => {
  const someRates = fc.array(fc.integer({ min: 1, max: 50 }), { minLength: 10, maxLength: 10 });
  await fc.assert(
    fc.asyncProperty(conflictGraphs, someRates, async (conflicts, percents) => {
      const graph = graphOf({ conflicts });
      const rates = percents.slice(0, conflicts.links).map((percent) => percent / 100);
      const { needed, enough } = await leastAirtime(graph, ScheduleDiagram.build(graph, 1e4) as ScheduleDiagram, rates);
      expect(needed).toBeCloseTo(enough, 8);
      expect(heaviestClique(graph, rates).airtime).toBeLessThanOrEqual(needed + 1e-8);
      expect(firstFitAirtime(graph, rates)).toBeGreaterThanOrEqual(needed - 1e-8);
    }),
  );
});

test('overload is found just past capacity, and not just short of it', async () => {
  const shortfall = (rate: number) => shortfallOf(buildScenario({ network: cycle(5), traffic: { rate } }));
  expect(await shortfall(0.399)).toBeNull();
  expect((await shortfall(0.401))?.exact).toBeCloseTo(0.4 / 0.401, 9);
});

test('inspect gives counts and capacity, and bounds where the network is too large', async () => {
  const inspect = async (args: string, start = inProcess) => JSON.parse((await start(`inspect ${args} --json`)).stdout);
  expect(await inspect('grid-24 --load 0.5', minislot)).toMatchObject({
    nodes: 48,
    links: 24,
    conflictPairs: 52,
    capacity: 2,
  });
  const { capacity, capacityBounds } = await inspect('mesh-32x32 --load 0.08');
  expect(capacity).toBeNull();
  expect(capacityBounds.lower).toBeGreaterThan(1);
  // A mesh holds every smaller mesh, so its capacity is no greater.
  expect(capacityBounds.lower).toBeLessThan((await inspect('mesh-6x6 --load 0.08')).capacity);
  expect(capacityBounds.upper).toBeGreaterThan(capacityBounds.lower);
  expect((await inProcess('inspect ring-9')).stdout).toMatch(/Capacity +1\.32 times this traffic/);
});

test('run warns of traffic that no scheduler could carry', async () => {
  expect((await inProcess('run grid-24 --load 1.25 --slots 10')).stderr).toContain("network's capacity is 0.8 times");
});

test.for([
  ['q-csma', false],
  ['tsch', true],
] as const)('for %s, the capacity is said to be that of one channel: %s', async ([mac, isSaid]) => {
  const scenario = buildScenario({ network: 'hidden-terminal', mac, traffic: { load: 0.9 } });
  const texts = [
    overloadWarning(scenario, await shortfallOf(scenario)),
    formatInspection(scenario, await inspect(scenario)),
  ];
  expect(texts.map((text) => text.includes('this traffic on one channel'))).toEqual([isSaid, isSaid]);
});
