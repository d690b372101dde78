import { expect, test } from 'vitest';
import { Purpose, RandomStreams } from '../../../hal/runtime/random.js';

const streams = (seed = 1, run = 0, purpose: Purpose = Purpose.MAC) => new RandomStreams({ seed, run }, purpose, 2);

function firstDraw(random: RandomStreams, slot: number, stream = 0) {
  random.beginSlot(slot);
  return random.below(stream, 8);
}

test("a stream's draws depend on no other stream and no earlier slot", () => {
  const [busy, quiet] = [streams(), streams()];
  for (let slot = 0; slot < 5; slot++) firstDraw(busy, slot);
  firstDraw(busy, 5, 1);
  quiet.beginSlot(5);
  expect(busy.uniform(0)).toBe(quiet.uniform(0));
});

const [a, b, c, d, e] = [streams(), streams(2), streams(1 + 2 ** 32), streams(1, 1), streams(1, 0, Purpose.TRAFFIC)];

test.each<[string, (slot: number) => number]>([
  ['the next draw', () => a.below(0, 8)],
  ['the next stream', () => a.below(1, 8)],
  ['the next slot', (slot) => firstDraw(a, slot + 1)],
  ['the next seed', (slot) => firstDraw(b, slot)],
  ['a seed 2³² away', (slot) => firstDraw(c, slot)],
  ['the next run', (slot) => firstDraw(d, slot)],
  ['another purpose', (slot) => firstDraw(e, slot)],
])('a draw and %s are uniform and independent', (_, other) => {
  const counts = new Array(64).fill(0);
  for (let slot = 0; slot < 128_000; slot += 2) counts[8 * firstDraw(a, slot) + other(slot)]++;
  const chiSquared = counts.reduce((sum, count) => sum + (count - 1000) ** 2 / 1000, 0);
  // The 0.01% tails of χ² with 63 degrees of freedom.
  expect(chiSquared).toBeGreaterThan(29.5);
  expect(chiSquared).toBeLessThan(113.5);
});
