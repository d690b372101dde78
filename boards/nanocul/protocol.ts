// The host's side of the serial protocol, which docs/nanocul.md lays out.
import { Parser } from 'binary-parser';
import { tryParse } from '../serial/try-parse.js';

export const PROTOCOL_VERSION = 1;
export const PROTOCOL_NAME = 'minislot';
/** That of an image with a MAC in it. */
export const ON_BOARD_VERSION = 0x81;
export const LAST_ID = 255;
const REPLY = 0x80;

export const Command = {
  HELLO: 1,
  CONFIGURE: 2,
  CLOCK: 3,
  SEND: 4,
  LISTEN: 5,
  LOAD: 0x10,
  BEGIN: 0x11,
  FOLLOW: 0x12,
  PLAY: 0x13,
  FEED: 0x14,
  LOG: 0x15,
} as const;
export const Status = {
  OK: 0,
  LATE: 1,
  BAD_REQUEST: 2,
  NOT_CONFIGURED: 3,
  CHIP_FAULT: 4,
  NO_CHIP: 5,
  NO_GDO0: 6,
  NO_GDO2: 7,
  NO_LOCK: 8,
  NO_ROOM: 9,
} as const;
export const Observation = { IDLE: 0, FRAME: 1, BUSY: 2, MISTIMED: 3 } as const;

export const CHIP_PROBLEMS: Readonly<Record<number, string>> = {
  [Status.NO_CHIP]: 'no CC1101 answers on SPI. Check its 3.3 V supply, and CSN, SI, SO and SCLK on D10 to D13.',
  [Status.NO_GDO0]: "the CC1101's GDO0 does not reach D3. Check that wire.",
  [Status.NO_GDO2]: "the CC1101's GDO2 does not reach D2. Check that wire.",
  [Status.NO_LOCK]:
    "the CC1101 cannot lock to this frequency. Check the setting, and that the module's crystal is 26 MHz.",
  [Status.CHIP_FAULT]: 'the CC1101 is stuck, and a reset does not free it. Check its supply and wires.',
};

export interface Reply {
  readonly id: number;
  readonly command: number;
  readonly status: number;
  readonly body: Uint8Array;
}

export interface Report {
  /** When the sync word ended. */
  readonly timeUs: number;
  readonly observation: number;
  readonly rssi: number;
  readonly packet: Uint8Array;
}

/** The chip reports half decibels above this level. */
const RSSI_OFFSET_DBM = -74;

const replyParser = new Parser().uint8('id').uint8('command').uint8('status').buffer('body', { readUntil: 'eof' });
const helloParser = new Parser().uint8('version').string('name', { length: PROTOCOL_NAME.length });
const timeParser = new Parser().uint32le('timeUs');
const reportParser = new Parser()
  .uint32le('timeUs')
  .uint8('observation')
  .int8('rssi', { formatter: (raw: number): number => raw / 2 + RSSI_OFFSET_DBM })
  .buffer('packet', { readUntil: 'eof' });

export function parseReply(payload: Uint8Array): Reply | undefined {
  const reply = tryParse<Reply>(replyParser, payload);
  return reply && reply.command & REPLY ? { ...reply, command: reply.command & ~REPLY } : undefined;
}

export function parseHello(body: Uint8Array): { version: number; name: string } | undefined {
  return tryParse(helloParser, body);
}

export function parseTime(body: Uint8Array): number | undefined {
  return tryParse<{ timeUs: number }>(timeParser, body)?.timeUs;
}

export function parseReport(body: Uint8Array): Report | undefined {
  return tryParse(reportParser, body);
}

/** The low 32 bits, which is all that the board's clock has. */
export function encodeTime(timeUs: number): number[] {
  return [0, 8, 16, 24].map((shift) => (Math.round(timeUs) >>> shift) & 0xff);
}
