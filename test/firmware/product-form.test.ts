import { describe, expect, test } from 'vitest';
import { allSchedules } from '../support/networks.js';
import { simulate } from '../support/simulate.js';

describe.each([
  ['q-csma', 'node'],
  ['q-csma', 'link'],
  ['glauber', 'link'],
] as const)('with fixed activation, %s at %s level follows the product form', (name, level) => {
  const cycle = (size: number) => Array.from({ length: size }, (_, i) => [i + 1, ((i + 1) % size) + 1]);
  // Each run is so long that the tolerance is at least 3.5 standard errors.
  test.each([
    { shape: 'path', activation: [0.5, 0.5, 0.5], pairs: cycle(3).slice(0, 2), slots: 300_000 },
    { shape: 'triangle', activation: [0.2, 0.5, 0.7], pairs: cycle(3), slots: 500_000 },
    { shape: 'five-cycle', activation: [0.3, 0.6, 0.5, 0.7, 0.4], pairs: cycle(5) },
    { shape: 'star', activation: [0.8, 0.3, 0.4, 0.5], pairs: [2, 3, 4].map((leaf) => [1, leaf]) },
  ])('$shape', async ({ activation, pairs, slots = 1_000_000 }) => {
    const links = activation.length;
    const schedules = allSchedules(links, pairs);
    const weightOf = (sets: number[][]) =>
      sets.reduce((sum, set) => sum + set.reduce((odds, i) => (odds * activation[i]) / (1 - activation[i]), 1), 0);
    const network = { conflicts: { links, pairs } };
    const result = await simulate({ network, level, mac: { name, activation }, traffic: 'none', slots });
    expect(result.links).toHaveLength(links);
    result.links.forEach(({ activeShare }, link) => {
      const expected = weightOf(schedules.filter((set) => set.includes(link))) / weightOf(schedules);
      expect(Math.abs(activeShare - expected)).toBeLessThan(0.01);
    });
  });
});
