import { expect, test } from 'vitest';
import { defineMac, type Firmware } from '../../hal/firmware.js';
import { BROADCAST, Kind } from '../../hal/frame.js';
import { bit, word } from '../../hal/memory.js';
import type { Radio } from '../../hal/radio.js';
import { SlotLayout } from '../../hal/slot-layout.js';
import { dialogue } from '../support/dialogue.js';

const memory = { kept: bit('kept'), fresh: bit('slot', true), count: word('kept', 5), scratch: word('slot', -1) };
type TestRadio = Radio<typeof memory>;
const idle: Firmware = { onSlot() {}, onTimer() {}, onFrame() {}, onBusy() {} };

/** Runs `handlers` on s1, with every other node idle. */
function onS1(handlers: (radio: TestRadio) => Partial<Firmware>) {
  const mac = defineMac({
    name: 'test',
    options: {},
    memory,
    layout: () => new SlotLayout(40),
    create: (radio) => (radio.address === 0 ? { ...idle, ...handlers(radio) } : idle),
  });
  return dialogue({ network: 'hidden-terminal' }, mac);
}

test('kept cells last, and slot cells are reset when a slot begins', () => {
  const seen: object[] = [];
  const net = onS1((radio) => ({
    onSlot() {
      seen.push({ ...radio.memory });
      Object.assign(radio.memory, { kept: true, fresh: false, count: 6, scratch: 7 });
    },
  }));
  net.slot();
  net.slot();
  expect(seen).toEqual([
    { kept: false, fresh: true, count: 5, scratch: -1 },
    { kept: true, fresh: true, count: 6, scratch: -1 },
  ]);
  expect(net.bits('r1')).toEqual(['fresh']);
});

test('timers fire in order, once each, and may send in their own phase', () => {
  const net = onS1((radio) => ({
    onSlot() {
      for (const phase of [64, 31, 0, 31, 32]) radio.setTimer(phase);
    },
    onTimer: (phase) => radio.send(phase, 20, BROADCAST),
  }));
  expect(net.slot()).toEqual(['request 0', 'reply 15', 'request 16', 'request 32'].map((at) => `${at}: KIND20 s1>all`));
});

test.each<[string, (radio: TestRadio) => unknown]>([
  ['cannot send two frames in phase 6', (radio) => [6, 8, 6].map((phase) => radio.send(phase, Kind.RTD, 1))],
  ['cannot set a timer for phase 4: it has already begun', (radio) => radio.setTimer(4)],
  ['cannot set a timer for phase 82: a slot has phases 0 to 81', (radio) => radio.setTimer(82)],
  ['cannot set a timer for phase 5.5', (radio) => radio.setTimer(5.5)],
  ['cannot send in phase 3: it has already begun', (radio) => radio.send(3, Kind.RTD, 1)],
  ['cannot send to unknown peer 3', (radio) => radio.send(5, Kind.RTD, 3)],
  ['a frame value is a whole number from 0 to 255, not 256', (radio) => radio.send(5, Kind.RTD, 1, 256)],
  ['a frame kind is a whole number from 1 to 31, not 32', (radio) => radio.send(5, 32, 1)],
  ['DATA is sent with sendPacket', (radio) => radio.send(80, Kind.DATA, 1)],
  ['cannot send a packet: the queue of link 0 is empty', (radio) => radio.sendPacket(80, 0)],
  ['there is no link 1: this node sends on 1', (radio) => radio.queueLength(1)],
  ['the bound of below is a whole number', (radio) => radio.below(0)],
  ['chance takes 0 to 1, not NaN', (radio) => radio.chance(Number.NaN)],
  ['Cannot add property typo', (radio) => Object.assign(radio.memory, { typo: true })],
])('misuse names node, slot and phase: %s', (message, misuse) => {
  const net = onS1((radio) => ({ onSlot: () => radio.setTimer(4), onTimer: () => void misuse(radio) }));
  expect(() => net.slot()).toThrow(`node s1, slot 0, phase 4: ${message}`);
});
