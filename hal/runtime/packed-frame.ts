import type { Frame } from '../frame.js';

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
