import { expect, test } from 'vitest';
import { activationProbability } from '../../firmware/parts/weight.js';

const WEIGHTS = {
  log: (q: number) => Math.log(0.1 * q),
  linear: (q: number) => 0.1 * q,
  loglog: (q: number) => Math.log(Math.log(q + Math.E)),
};

test.each(['log', 'linear', 'loglog'] as const)('%s gives e^w / (1 + e^w), finite for every queue', (weight) => {
  const p = (q: number) => activationProbability({ weight, alpha: 0.1, activation: undefined }, 0, q);
  for (const q of [0, 1, 10, 250]) {
    const odds = Math.exp(WEIGHTS[weight](q));
    expect(p(q)).toBeCloseTo(odds / (1 + odds), 12);
  }
  expect(p(2 ** 31)).toBeGreaterThan(0.95);
  expect(p(2 ** 31)).toBeLessThanOrEqual(1);
});
