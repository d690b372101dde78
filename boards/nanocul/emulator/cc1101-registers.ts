// The CC1101's registers, and which of their settings the model stands for. Names are those of SWRS061.
import { CARRIER_SENSE_BASE_DBM, DVGA_STEP_DB } from '../tuning.js';

/** The model was asked for something that it does not model. It never guesses. */
export class UnmodelledError extends Error {
  override readonly name = 'UnmodelledError';

  constructor(what: string) {
    super(`the CC1101 model does not cover ${what}`);
  }
}

type Rule = (value: number) => boolean;

const anyValue: Rule = () => true;
const bits =
  (mask: number, ...allowed: number[]): Rule =>
  (value: number): boolean =>
    allowed.includes(value & mask);
/** An analog setting changes nothing in the model, so only values that are known to work on a chip pass. */
const proven = (...values: number[]): Rule => bits(0xff, ...values);

export const Gdo = {
  PACKET: 0x06,
  /** Drivers select it and leave it unread. The pin stays low. */
  SERIAL_CLOCK: 0x0b,
  CARRIER_SENSE: 0x0e,
  CHIP_RDYN: 0x29,
  HIGH_IMPEDANCE: 0x2e,
  LOW: 0x2f,
  /** The setting of GDO0 after a reset. */
  CLOCK: 0x3f,
  INVERT: 0x40,
} as const;
const gdo = bits(0xbf, Gdo.PACKET, Gdo.SERIAL_CLOCK, Gdo.CARRIER_SENSE, Gdo.CHIP_RDYN, Gdo.HIGH_IMPEDANCE, Gdo.LOW);

/** In the order of their addresses, with the value after a reset. */
const REGISTERS = {
  IOCFG2: [0x29, gdo],
  IOCFG1: [0x2e, proven(0x2e)],
  IOCFG0: [0x3f, gdo],
  FIFOTHR: [0x07, proven(0x07)],
  SYNC1: [0xd3, anyValue],
  SYNC0: [0x91, anyValue],
  PKTLEN: [0xff, anyValue],
  PKTCTRL1: [0x04, bits(0xfb, 0x00)],
  PKTCTRL0: [0x45, bits(0xbf, 0x05)],
  ADDR: [0x00, anyValue],
  CHANNR: [0x00, proven(0x00)],
  FSCTRL1: [0x0f, proven(0x0f, 0x0c, 0x06)],
  FSCTRL0: [0x00, anyValue],
  FREQ2: [0x1e, anyValue],
  FREQ1: [0xc4, anyValue],
  FREQ0: [0xec, anyValue],
  MDMCFG4: [0x8c, anyValue],
  MDMCFG3: [0x22, anyValue],
  MDMCFG2: [0x02, bits(0xef, 0x02, 0x03)],
  MDMCFG1: [0x22, bits(0x8c, 0x00)],
  MDMCFG0: [0xf8, anyValue],
  DEVIATN: [0x47, proven(0x47, 0x62)],
  MCSM2: [0x07, proven(0x07)],
  MCSM1: [0x30, (value: number): boolean => [0, 2, 4].every((shift) => bits(3, 0, 3)(value >> shift))],
  MCSM0: [0x04, bits(0xe3, 0x00)],
  FOCCFG: [0x36, proven(0x36, 0x1d, 0x16)],
  BSCFG: [0x6c, proven(0x6c, 0x1c)],
  AGCCTRL2: [0x03, bits(0x3f, 0x07)],
  AGCCTRL1: [0x40, (value: number): boolean => bits(0xb0, 0x00)(value) && (value & 0x0f) !== 0x08],
  AGCCTRL0: [0x91, proven(0x91, 0xb0, 0xb2)],
  WOREVT1: [0x87, proven(0x87)],
  WOREVT0: [0x6b, proven(0x6b)],
  WORCTRL: [0xf8, proven(0xf8)],
  FREND1: [0x56, proven(0x56, 0xb6)],
  FREND0: [0x10, proven(0x10)],
  FSCAL3: [0xa9, proven(0xa9, 0xea, 0xe9)],
  FSCAL2: [0x0a, proven(0x0a, 0x2a)],
  FSCAL1: [0x20, anyValue],
  FSCAL0: [0x0d, proven(0x0d, 0x1f)],
  RCCTRL1: [0x41, proven(0x41)],
  RCCTRL0: [0x00, proven(0x00)],
  FSTEST: [0x59, proven(0x59)],
  PTEST: [0x7f, proven(0x7f)],
  AGCTEST: [0x3f, proven(0x3f)],
  TEST2: [0x88, proven(0x88, 0x81)],
  TEST1: [0x31, proven(0x31, 0x35)],
  TEST0: [0x0b, proven(0x0b, 0x09)],
} as const satisfies Record<string, readonly [number, Rule]>;

export type RegisterName = keyof typeof REGISTERS;
export type Registers = Record<RegisterName, number>;
export const REGISTER_NAMES = Object.keys(REGISTERS) as RegisterName[];

export function registersAfterReset(): Registers {
  return Object.fromEntries(REGISTER_NAMES.map((name) => [name, REGISTERS[name][0]])) as Registers;
}

/** What the registers mean for a packet. */
export interface Modem {
  readonly mhz: number;
  readonly byteUs: number;
  readonly preambleBytes: number;
  readonly syncBytes: number;
  /** Two chips decode each other only if this is equal. */
  readonly format: string;
  readonly carrierSenseDbm: number;
}

const CRYSTAL_MHZ = 26;
const PREAMBLE_BYTES = [2, 3, 4, 6, 8, 12, 16, 24];

/** Settings are judged when the radio is turned on, because drivers pass through others on their way. */
export function modemOf(registers: Registers): Modem {
  const odd = REGISTER_NAMES.filter((name) => !REGISTERS[name][1](registers[name]));
  if (odd.length > 0)
    throw new UnmodelledError(odd.map((name) => `${name} = 0x${registers[name].toString(16)}`).join(', '));
  const {
    FREQ2,
    FREQ1,
    FREQ0,
    MDMCFG4,
    MDMCFG3,
    MDMCFG2,
    MDMCFG1,
    SYNC1,
    SYNC0,
    PKTCTRL0,
    DEVIATN,
    AGCCTRL2,
    AGCCTRL1,
  } = registers;
  const megabaud = ((256 + MDMCFG3) * 2 ** (MDMCFG4 & 0x0f) * CRYSTAL_MHZ) / 2 ** 28;
  const filterMhz = CRYSTAL_MHZ / (8 * (4 + ((MDMCFG4 >> 4) & 3)) * 2 ** (MDMCFG4 >> 6));
  if (filterMhz < megabaud) throw new UnmodelledError('a channel filter that is narrower than the data rate');
  return {
    mhz: ((((FREQ2 << 16) | (FREQ1 << 8) | FREQ0) + 4 * ((registers.FSCTRL0 << 24) >> 24)) * CRYSTAL_MHZ) / 2 ** 16,
    byteUs: 8 / megabaud,
    preambleBytes: PREAMBLE_BYTES[MDMCFG1 >> 4],
    syncBytes: MDMCFG2 & 1 ? 4 : 2,
    format: [MDMCFG4 & 0x0f, MDMCFG3, MDMCFG2, SYNC1, SYNC0, PKTCTRL0, DEVIATN].join(),
    carrierSenseDbm: CARRIER_SENSE_BASE_DBM + DVGA_STEP_DB * (AGCCTRL2 >> 6) + ((AGCCTRL1 << 28) >> 28),
  };
}
