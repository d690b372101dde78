import { Parser } from 'binary-parser';
import { type FrameHead, MAX_KIND } from '../frame.js';
import { crc16 } from './crc.js';
import { type AirFrame, payloadLengthOf } from './packed-frame.js';
import { FRAME_OVERHEAD_BYTES } from './phy.js';

/** A 2003 data frame with PAN id compression, short addresses, no security and no ACK request. */
const FRAME_CONTROL = 0x8841;
/** Payloads that start with 0x20 to 0x3f are neither 6LoWPAN nor Zigbee, so other stacks leave them alone. */
const KIND_BASE = 0x20;
export const FCS_BYTES = 2;
export const DEFAULT_PAN_ID = 0x4d53;

export interface Envelope {
  readonly panId: number;
  /** Goes in the 802.15.4 sequence number, to tell a late frame from one of the current phase. */
  readonly stamp: number;
}

export type DecodedFrame =
  | ({ readonly status: 'ours'; readonly frame: FrameHead } & Envelope)
  | { readonly status: 'damaged' }
  | { readonly status: 'foreign' };

interface Header extends Envelope, FrameHead {
  readonly frameControl: number;
}

const headerParser = new Parser()
  .uint16le('frameControl')
  .uint8('stamp')
  .uint16le('panId')
  .uint16le('destination')
  .uint16le('source')
  .uint8('kind')
  .uint8('value');

/** Returns the PSDU with its FCS. DATA is filled up to `packetBytes` with zeros. */
export function encodeFrame(frame: AirFrame, envelope: Envelope, packetBytes: number): Uint8Array {
  const psdu = new Uint8Array(FRAME_OVERHEAD_BYTES + payloadLengthOf(frame, packetBytes));
  const view = new DataView(psdu.buffer);
  view.setUint16(0, FRAME_CONTROL, true);
  view.setUint8(2, envelope.stamp);
  view.setUint16(3, envelope.panId, true);
  view.setUint16(5, frame.destination, true);
  view.setUint16(7, frame.source, true);
  view.setUint8(9, KIND_BASE + frame.kind);
  view.setUint8(10, frame.value);
  if (frame.payload) psdu.set(frame.payload, FRAME_OVERHEAD_BYTES - FCS_BYTES);
  return withFcs(psdu);
}

/** A copy whose last two bytes are its FCS. */
export function withFcs(psdu: Uint8Array): Uint8Array {
  const fcs = crc16(psdu.subarray(0, -FCS_BYTES));
  return Uint8Array.of(...psdu.subarray(0, -FCS_BYTES), fcs & 0xff, fcs >> 8);
}

export function decodeFrame(psdu: Uint8Array): DecodedFrame {
  // The CRC of a message followed by its own FCS is zero.
  if (psdu.length <= FCS_BYTES || crc16(psdu) !== 0) return { status: 'damaged' };
  if (psdu.length < FRAME_OVERHEAD_BYTES) return { status: 'foreign' };
  const header: Header = headerParser.parse(psdu);
  const kind = header.kind - KIND_BASE;
  if (header.frameControl !== FRAME_CONTROL || kind < 0 || kind > MAX_KIND) return { status: 'foreign' };
  const { source, destination, value, panId, stamp } = header;
  return { status: 'ours', frame: { kind, source, destination, value }, panId, stamp };
}
