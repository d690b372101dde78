import { type FrameHead, Kind, MAX_KIND } from '../frame.js';

/** A frame as it crossed the air. It has a channel only in a slot in which some node has tuned. */
export interface AirFrame extends FrameHead {
  readonly payload?: Uint8Array;
  readonly channel?: number;
}

/** DATA is always as long as a packet, of which the firmware's payload is the start. */
export function payloadLengthOf({ kind, payload }: AirFrame, packetBytes: number): number {
  return kind === Kind.DATA ? packetBytes : (payload?.length ?? 0);
}

/** All of a frame but its source, in one non-negative integer, so that the hot path needs no objects. */
export type PackedFrame = number;

/** The highest bit of a packed frame. The payload itself waits in `Air`. */
export const HAS_PAYLOAD = 1 << 29;

export function packFrame(kind: number, destination: number, value: number): PackedFrame {
  return (kind << 24) | (value << 16) | destination;
}

export function kindOf(frame: PackedFrame): number {
  return (frame >> 24) & MAX_KIND;
}

export function byteOf(frame: PackedFrame): number {
  return (frame >> 16) & 0xff;
}

export function destinationOf(frame: PackedFrame): number {
  return frame & 0xffff;
}

export function unpackFrame(source: number, frame: PackedFrame): FrameHead {
  return { kind: kindOf(frame), source, destination: destinationOf(frame), value: byteOf(frame) };
}
