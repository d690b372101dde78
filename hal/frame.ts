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

/** All of a frame but its payload. */
export interface FrameHead {
  readonly kind: number;
  readonly source: number;
  readonly destination: number;
  /** One byte for the MAC's own use. In DATA and ACK it is the packet's sequence number. */
  readonly value: number;
}

export interface Frame extends FrameHead {
  /** Empty if there is none. */
  readonly payload: Uint8Array;
}

/** A MAC's names for its own kinds of frame, such as `{ BEACON: 8 }`. */
export type Kinds = Readonly<Record<string, number>>;

/** The name of each kind, by its number. */
export function kindNames(own: Kinds = {}): string[] {
  const names = Array.from({ length: MAX_KIND + 1 }, (_, kind) => Kind[kind] ?? `KIND${kind}`);
  for (const [name, kind] of Object.entries(own)) names[kind] = name;
  return names;
}
