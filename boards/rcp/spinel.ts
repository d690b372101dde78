// The part of Spinel that a raw radio needs. Names are those of OpenThread's spinel.h.
import { Parser } from 'binary-parser';
import { tryParse } from '../serial/try-parse.js';

export const Command = { RESET: 1, GET: 2, SET: 3, VALUE_IS: 6 } as const;

export const Property = {
  LAST_STATUS: 0x00,
  PROTOCOL_VERSION: 0x01,
  NCP_VERSION: 0x02,
  CAPS: 0x05,
  PHY_ENABLED: 0x20,
  PHY_CHAN: 0x21,
  PHY_TX_POWER: 0x25,
  MAC_RAW_STREAM_ENABLED: 0x37,
  MAC_PROMISCUOUS_MODE: 0x38,
  STREAM_DEBUG: 0x70,
  STREAM_RAW: 0x71,
  RCP_TIMESTAMP: 0x802,
} as const;

export const Status = {
  OK: 0,
  INVALID_STATE: 4,
  INVALID_INTERFACE: 6,
  PARSE_ERROR: 9,
  PROP_NOT_FOUND: 13,
  CCA_FAILURE: 18,
  RESET: 112,
  RESET_END: 128,
} as const;

export const PROTOCOL_MAJOR = 4;
export const CAP_MAC_RAW = 513;
export const PROMISCUOUS_FULL = 2;
export const LAST_TID = 15;
const HEADER_FLAG = 0x80;
const RESET_STACK = 2;
const MD_FLAG_BAD_FCS = 0x04;

export interface SpinelMessage {
  /** 0 in a message that answers no request. */
  readonly tid: number;
  readonly command: number;
  readonly property: number;
  readonly value: Uint8Array;
}

/** A reset has its kind where other commands have a property. */
export const RESET: SpinelMessage = { tid: 0, command: Command.RESET, property: RESET_STACK, value: new Uint8Array() };

/** Seven bits a byte, lowest first. */
export function packUint(value: number): number[] {
  return value < 0x80 ? [value] : [0x80 | (value & 0x7f), ...packUint(value >> 7)];
}

const packedUint = new Parser().array('bytes', {
  type: 'uint8',
  readUntil: (byte: number) => !(byte & 0x80),
  formatter: (bytes: number[]) => bytes.reduceRight((value, byte) => 128 * value + (byte & 0x7f), 0),
});
const packed = { type: packedUint, formatter: ({ bytes }: { bytes: number }): number => bytes };

const messageParser = new Parser()
  .bit4('flagAndInterface')
  .bit4('tid')
  .nest('command', packed)
  .nest('property', packed)
  .buffer('value', { readUntil: 'eof' });
const listParser = new Parser().array('items', { type: new Parser().nest('item', packed), readUntil: 'eof' });
const clockParser = new Parser().uint32le('lowUs');

const receivedParser = new Parser()
  .uint16le('length')
  .buffer('psdu', { length: 'length' })
  .int8('rssi')
  .int8('noise')
  .uint16le('flags')
  // Later releases may append fields to a struct, so each is read by its length.
  .uint16le('phyLength')
  .wrapped({
    length: 'phyLength',
    wrapper: (bytes: Buffer): Buffer => bytes,
    type: new Parser().uint8('channel').uint8('lqi').uint32le('timeUs'),
  })
  .uint16le('vendorLength')
  .nest('error', packed);

const transmitParser = new Parser()
  .uint16le('length')
  .buffer('psdu', { length: 'length' })
  .uint8('channel')
  .buffer('options', { readUntil: 'eof' });

export function encodeMessage({ tid, command, property, value }: SpinelMessage): Uint8Array {
  return Uint8Array.of(HEADER_FLAG | tid, ...packUint(command), ...packUint(property), ...value);
}

export function parseMessage(payload: Uint8Array): SpinelMessage | undefined {
  const fields = tryParse<SpinelMessage & { flagAndInterface: number }>(messageParser, payload);
  if (!fields || fields.flagAndInterface >> 2 !== HEADER_FLAG >> 6) return undefined;
  return { tid: fields.tid, command: fields.command, property: fields.property, value: fields.value };
}

export function parseUints(value: Uint8Array): number[] {
  return tryParse<{ items: { item: number }[] }>(listParser, value)?.items.map(({ item }) => item) ?? [];
}

export function statusOf({ property, value }: SpinelMessage): number | undefined {
  return property === Property.LAST_STATUS ? tryParse<{ bytes: number }>(packedUint, value)?.bytes : undefined;
}

/** The field has 64 bits, but some boards count in 32. Only those are read, so that all wrap alike. */
export function parseClock(value: Uint8Array): number | undefined {
  return tryParse<{ lowUs: number }>(clockParser, value)?.lowUs;
}

export interface ReceivedFrame {
  readonly psdu: Uint8Array;
  readonly rssi: number;
  readonly timeUs: number;
  /** The radio itself says that reception failed. */
  readonly hasError: boolean;
}

export function parseReceived(value: Uint8Array): ReceivedFrame | undefined {
  const fields = tryParse<ReceivedFrame & { flags: number; error: number }>(receivedParser, value);
  if (!fields) return undefined;
  const { psdu, rssi, timeUs, flags, error } = fields;
  return { psdu, rssi, timeUs, hasError: error !== 0 || (flags & MD_FLAG_BAD_FCS) !== 0 };
}

export function encodeReceived({ psdu, rssi, timeUs, hasError }: ReceivedFrame, channel: number): Uint8Array {
  const phy = Buffer.from([10, 0, channel, 0, ...new Array(8).fill(0)]);
  phy.writeUInt32LE(timeUs >>> 0, 4);
  const [noise, flags, vendor, mac] = [0x80, [0, 0], [1, 0, Number(hasError)], [5, 0, 0, 0, 0, 0, 0]];
  return Uint8Array.of(psdu.length, 0, ...psdu, rssi, noise, ...flags, ...phy, ...vendor, ...mac);
}

/**
 * Every optional field is given, because leaving them out turns CSMA and retries on. RCP API 3 and older lack one of
 * the flags, and zeros mean the same in both layouts.
 */
export function encodeTransmit(psdu: Uint8Array, channel: number, power: number): Uint8Array {
  const [maxBackoffs, maxRetries, csma, headerUpdated, isRetx, securityProcessed] = [0, 0, 0, 0, 0, 0];
  const delayAndBase = new Uint8Array(8);
  const flags = [maxBackoffs, maxRetries, csma, headerUpdated, isRetx, securityProcessed];
  return Uint8Array.of(psdu.length, 0, ...psdu, channel, ...flags, ...delayAndBase, channel, power);
}

export function parseTransmit(
  value: Uint8Array,
): { psdu: Uint8Array; channel: number; options: Uint8Array } | undefined {
  return tryParse(transmitParser, value);
}
