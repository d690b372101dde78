import { expect, test } from 'vitest';
import { withChannel } from '../../boards/faults/lossy-channel.js';
import { RadioBus } from '../../boards/sim/radio-bus.js';
import { Air, BUSY, IDLE, SENDING } from '../../hal/runtime/air.js';
import { mesh } from '../../host/scenario/network/shapes.js';

/** What five nodes in a line observe. */
function observe(senders: number[], channel = { loss: 0, miss: 0 }, slot = 0) {
  const air = new Air(5);
  air.slot = slot;
  for (const sender of senders) air.transmit(sender, 0);
  withChannel(new RadioBus(line.hearers), channel, { seed: 1, run: 0 }).carry(air, air);
  return [...air.observed];
}
const line = mesh(1, 5);

test('one frame reaches the neighbours of its sender only', () => {
  expect(observe([1])).toEqual([1, SENDING, 1, IDLE, IDLE]);
});

test('frames of hidden terminals collide between them, and nowhere else', () => {
  expect(observe([0, 2])).toEqual([SENDING, BUSY, SENDING, 2, IDLE]);
});

test('a sender observes nothing', () => {
  expect(observe([1, 2])).toEqual([1, SENDING, SENDING, 2, IDLE]);
});

test('loss is sensed and a miss is not, independently for each listener', () => {
  const slots = Array.from({ length: 20_000 }, (_, slot) => observe([1], { loss: 0.25, miss: 0.2 }, slot));
  const share = (matches: (observed: number[]) => boolean) => slots.filter(matches).length / slots.length;
  expect(Math.abs(share((observed) => observed[0] === IDLE) - 0.2)).toBeLessThan(0.012);
  expect(Math.abs(share((observed) => observed[0] === BUSY) - 0.8 * 0.25)).toBeLessThan(0.012);
  expect(Math.abs(share((observed) => observed[0] === 1 && observed[2] === 1) - 0.36)).toBeLessThan(0.014);
});

test('a missed frame disturbs no other, and the order of senders does not matter', () => {
  const channel = { loss: 0, miss: 0.5 };
  const between = new Set<number>();
  for (let slot = 0; slot < 100; slot++) {
    expect(observe([0, 2], channel, slot)).toEqual(observe([2, 0], channel, slot));
    between.add(observe([0, 2], channel, slot)[1]);
  }
  expect(between).toEqual(new Set([IDLE, BUSY, 0, 2]));
});
