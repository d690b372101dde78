import { expect, test } from 'vitest';
import { PHY_PROFILES } from '../../hal/runtime/phy.js';
import { timeSlot } from '../../hal/runtime/slot-timing.js';
import { SlotLayout } from '../../hal/slot-layout.js';

test('phases are request and reply pairs, then data and ack pairs', () => {
  const layout = new SlotLayout(2, 2);
  expect(Array.from({ length: layout.phaseCount }, (_, phase) => layout.nameOf(phase)).join()).toBe(
    'request 0,reply 0,request 1,reply 1,data 0,ack 0,data 1,ack 1',
  );
});

test('at 250 kb/s a control phase takes 800 µs and a full data phase 4,448 µs, 5.4% of a 48-mini-slot slot', () => {
  const timing = timeSlot(new SlotLayout(48), PHY_PROFILES['802.15.4'], 114);
  expect(timing).toMatchObject({ controlUs: 800, dataUs: 4448, slotUs: 97 * 800 + 4448 });
  expect(timing.startsUs.slice(-2)).toEqual([76_800, 81_248]);
  expect(timing.efficiency).toBeCloseTo(0.0542, 4);
});

test('at 20 kb/s a control phase takes 8,200 µs', () => {
  expect(timeSlot(new SlotLayout(1), PHY_PROFILES['802.15.4-bpsk-868'], 1).controlUs).toBe(8200);
});
