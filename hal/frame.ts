/** The frame kinds that have a name. Firmware may use the other numbers up to `MAX_KIND` as it likes. */
export enum Kind {
  DATA = 0,
  ACK = 1,
  /** Keeps the channel for a link that is active but has no packet. */
  HOLD = 2,
  RTD = 3,
  CTD = 4,
  RTS = 5,
  CTS = 6,
  RESV = 7,
}

export const MAX_KIND = 31;
export const MAX_VALUE = 255;
export const BROADCAST = 0xffff;
/** Short addresses run from 0 to 0xfffd: 802.15.4 reserves 0xfffe and 0xffff. */
export const MAX_NODES = 0xfffe;

export interface Frame {
  readonly kind: number;
  readonly source: number;
  readonly destination: number;
  /** One byte for the MAC's own use. In DATA and ACK it is the packet's sequence number. */
  readonly value: number;
}

/** All of a frame but its source, in one non-negative integer, so that the hot path needs no objects. */
export type PackedFrame = number;

export function packFrame(kind: number, destination: number, value: number): PackedFrame {
  return (kind << 24) | (value << 16) | destination;
}

export function kindOf(frame: PackedFrame): number {
  return frame >> 24;
}

export function byteOf(frame: PackedFrame): number {
  return (frame >> 16) & 0xff;
}

export function destinationOf(frame: PackedFrame): number {
  return frame & 0xffff;
}

export function unpackFrame(source: number, frame: PackedFrame): Frame {
  return { kind: kindOf(frame), source, destination: destinationOf(frame), value: byteOf(frame) };
}

export function kindName(kind: number): string {
  return Kind[kind] ?? `KIND${kind}`;
}
