import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { allSchedules, inConflict, linkLists } from '../support/networks.js';
import { simulate, slotsOf } from '../support/simulate.js';

const seeds = fc.nat();
const macs = fc.record({ window: fc.integer({ min: 2, max: 6 }), burst: fc.integer({ min: 1, max: 3 }) });
const chances = fc.constantFrom(0, 0.05, 0.3, 1);

test('no two conflicting links are ever active on a perfect channel', async () => {
  await fc.assert(
    fc.asyncProperty(linkLists, macs, seeds, async (network, mac, seed) => {
      const slots = await slotsOf({ network, mac, seed, traffic: { rate: 0.2 }, slots: 400 });
      const clashes = slots.filter(({ active }) =>
        active.some((i) => active.some((j) => i < j && inConflict(network, i, j))),
      );
      expect(clashes).toEqual([]);
      expect(slots.filter((slot) => slot.conflict)).toEqual([]);
      expect(slots.some((slot) => slot.acknowledged.length > 0)).toBe(true);
    }),
  );
});

test('on any channel, packets are conserved and the host counts exactly the conflicts that happen', async () => {
  let conflicts = 0;
  await fc.assert(
    fc.asyncProperty(
      linkLists,
      macs,
      fc.record({ loss: chances, miss: chances }),
      fc.option(fc.integer({ min: 1, max: 20 }), { nil: undefined }),
      seeds,
      async (network, mac, channel, queueLimit, seed) => {
        const traffic = { pattern: 'poisson', rate: 0.3, queueLimit } as const;
        const input = { network, mac, channel, seed, traffic, slots: 300, runs: 2 };
        const result = await simulate(input);
        expect(result.arrived).toBe(result.acknowledged + result.dropped + result.queued);
        // Stop-and-wait leaves at most one packet a link delivered and not yet acknowledged.
        expect(result.delivered - result.acknowledged).toBeGreaterThanOrEqual(0);
        expect(result.delivered - result.acknowledged).toBeLessThanOrEqual(2 * network.links.length);
        expect(result.finalQueue).toBeLessThanOrEqual(queueLimit ?? Number.POSITIVE_INFINITY);
        const clashes = (await slotsOf(input)).filter(({ active }) =>
          active.some((i) => active.some((j) => i < j && inConflict(network, i, j))),
        );
        expect(result.conflictSlots).toBe(clashes.length);
        conflicts += clashes.length;
      },
    ),
  );
  expect(conflicts).toBeGreaterThan(0);
});

describe('with fixed activation, active shares follow the product form', () => {
  const cycle = (size: number) => Array.from({ length: size }, (_, i) => [i + 1, ((i + 1) % size) + 1]);
  test.each([
    { shape: 'path', activation: [0.5, 0.5, 0.5], pairs: cycle(3).slice(0, 2) },
    { shape: 'triangle', activation: [0.2, 0.5, 0.7], pairs: cycle(3) },
    { shape: 'five-cycle', activation: [0.3, 0.6, 0.5, 0.7, 0.4], pairs: cycle(5) },
    { shape: 'star', activation: [0.8, 0.3, 0.4, 0.5], pairs: [2, 3, 4].map((leaf) => [1, leaf]) },
  ])('$shape', async ({ activation, pairs }) => {
    const links = activation.length;
    const schedules = allSchedules(links, pairs);
    const weightOf = (sets: number[][]) =>
      sets.reduce((sum, set) => sum + set.reduce((odds, i) => (odds * activation[i]) / (1 - activation[i]), 1), 0);
    const network = { conflicts: { links, pairs } };
    const result = await simulate({ network, mac: { activation, window: 8 }, traffic: 'none', slots: 400_000 });
    result.links.forEach(({ activeShare }, link) => {
      const expected = weightOf(schedules.filter((set) => set.includes(link))) / weightOf(schedules);
      expect(Math.abs(activeShare - expected)).toBeLessThan(0.01);
    });
  });
});
