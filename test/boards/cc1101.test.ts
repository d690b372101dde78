import { expect, test } from 'vitest';
import { Cc1101, State, Strobe } from '../../boards/nanocul/emulator/cc1101.js';
import { Cc1101Spi } from '../../boards/nanocul/emulator/cc1101-spi.js';

const SETTINGS = {
  IOCFG0: 0x06,
  IOCFG2: 0x0e,
  MDMCFG4: 0x2d,
  MDMCFG3: 0x3b,
  MDMCFG2: 0x13,
  AGCCTRL2: 0xc7,
  MCSM0: 0x18,
  MCSM1: 0x0f,
};

function air(count: number, settings = {}) {
  const chips = Array.from({ length: count }, () => new Cc1101());
  for (const chip of chips) {
    Object.assign(chip.registers, SETTINGS, settings);
    chip.onBurst = (burst) => chips.forEach((other) => void (other !== chip && other.hear(burst)));
    chip.strobe(Strobe.SRX);
  }
  const at = (timeUs: number) => chips.forEach((chip) => void chip.advanceTo(timeUs));
  const send = (chip: Cc1101, length = 8) => {
    chip.txFifo.push(length, ...new Array(length).fill(7));
    chip.strobe(Strobe.STX);
  };
  return { chips, at, send };
}

test('idle to RX takes 799 µs with calibration, and 19 bytes take 608 µs after a 30 µs turnaround, and show 13.5 µs later', () => {
  const {
    chips: [sender, listener],
    at,
    send,
  } = air(2);
  const statesAt = (...times: number[]) =>
    times.map((timeUs) => [at(timeUs), sender.state, listener.gdo('IOCFG0')].slice(1));
  expect(statesAt(798, 799)).toEqual([
    [State.SETTLING, false],
    [State.RX, false],
  ]);
  at(2000);
  send(sender);
  expect(statesAt(2299, 2300, 2638, 2651, 2653, 2670)).toEqual([
    [State.TX, false],
    [State.TX, true],
    [State.TX, true],
    [State.SETTLING, true],
    [State.SETTLING, false],
    [State.RX, false],
  ]);
  expect(listener.rxFifo).toEqual([8, ...new Array(8).fill(7), 28, 0x80]);
});

test.for([
  [0, []],
  [400, [0]],
  [700, [0x80, 0x80]],
] as const)('a second packet %i µs after the first leaves the CRC flags %j', ([gapUs, flags]) => {
  const {
    chips: [one, other, listener],
    at,
    send,
  } = air(3);
  at(2000);
  send(one);
  at(2000 + gapUs);
  send(other);
  at(2100 + gapUs);
  expect(listener.gdo('IOCFG2')).toBe(true);
  at(5000);
  expect(listener.rxFifo.filter((_, index) => index % 11 === 10)).toEqual(flags);
});

test('clear-channel assessment cancels a send, and unread packets overflow the FIFO', () => {
  const {
    chips: [one, other],
    at,
    send,
  } = air(2, { MCSM1: 0x3f });
  at(2000);
  send(one, 40);
  at(2200);
  send(other);
  expect(other.state).toBe(State.RX);
  at(5000);
  send(one, 40);
  at(8000);
  expect(other.state).toBe(State.RXFIFO_OVERFLOW);
});

test.for([
  { PKTCTRL0: 0x32 },
  { MDMCFG2: 0x33 },
  { MDMCFG1: 0xa2 },
  { PKTCTRL1: 0x05 },
  { IOCFG0: 0x3f },
  { MCSM1: 0x0e },
  { FOCCFG: 0 },
])('the model refuses %j', (settings) =>
  expect(() => air(1, settings)).toThrow(`does not cover ${Object.keys(settings)[0]} = 0x`),
);

test('the model refuses what the data sheet forbids', () => {
  expect(() => air(1, { MCSM0: 0x08 })).toThrow('not calibrated');
  const {
    chips: [chip],
    at,
  } = air(1);
  at(1000);
  expect(() => chip.strobe(Strobe.SFRX)).toThrow('flushing a FIFO');
  expect(() => [0xbf, 0].map(Cc1101Spi.prototype.transfer, new Cc1101Spi(chip))).toThrow('empty RX FIFO');
});
