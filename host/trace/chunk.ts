// The outer form of a trace: a preamble, then checksummed chunks. docs/traces.md lays it out.
import { Parser } from 'binary-parser';
import CRC32 from 'crc-32';

export const FORMAT_VERSION = 2;
export const MAGIC = Buffer.from('\x89minislot\r\n\x1a', 'latin1');
export const PREAMBLE_BYTES = MAGIC.length + 8;
export const CHUNK_MARK = Buffer.from('mSlT');
export const CHUNK_HEAD_BYTES = 33;
/** For a chunk's content, packed or not. */
export const MAX_CHUNK_BYTES = 128 * 2 ** 20;

export const ChunkKind = { HEADER: 1, SLOTS: 2, CHECKPOINT_AND_SLOTS: 3, END: 4 } as const;

export interface ChunkLabel {
  readonly kind: number;
  readonly run: number;
  readonly firstSlot: number;
  readonly slotCount: number;
}

export interface ChunkHead extends ChunkLabel {
  readonly packedBytes: number;
  readonly unpackedBytes: number;
  readonly contentChecksum: number;
}

const preambleParser = new Parser().seek(MAGIC.length).uint32le('version').uint32le('checksum');
const headParser = new Parser()
  .seek(CHUNK_MARK.length)
  .uint8('kind')
  .uint32le('run')
  .uint32le('firstSlot')
  .uint32le('slotCount')
  .uint32le('packedBytes')
  .uint32le('unpackedBytes')
  .uint32le('contentChecksum')
  .uint32le('checksum');

export function checksumOf(bytes: Uint8Array): number {
  return CRC32.buf(bytes) >>> 0;
}

function sealed(start: Uint8Array, words: readonly number[]): Buffer {
  const bytes = Buffer.concat([start], start.length + 4 * words.length + 4);
  for (const [index, word] of words.entries()) bytes.writeUInt32LE(word, start.length + 4 * index);
  bytes.writeUInt32LE(checksumOf(bytes.subarray(0, -4)), bytes.length - 4);
  return bytes;
}

export function encodePreamble(version: number = FORMAT_VERSION): Buffer {
  return sealed(MAGIC, [version]);
}

/** Gives the version, or nothing if the checksum fails. */
export function parsePreamble(bytes: Buffer): number | undefined {
  const { version, checksum } = preambleParser.parse(bytes);
  return checksum === checksumOf(bytes.subarray(0, PREAMBLE_BYTES - 4)) ? version : undefined;
}

export function encodeChunk(
  { kind, run, firstSlot, slotCount }: ChunkLabel,
  unpackedBytes: number,
  packed: Buffer,
): Buffer {
  const words = [run, firstSlot, slotCount, packed.length, unpackedBytes, checksumOf(packed)];
  return Buffer.concat([sealed(Buffer.of(...CHUNK_MARK, kind), words), packed]);
}

/** A head has a checksum of its own, so a damaged length is neither followed nor taken for a cut. */
export function parseChunkHead(bytes: Buffer): ChunkHead | undefined {
  if (bytes.length < CHUNK_HEAD_BYTES) return undefined;
  const { checksum, ...head } = headParser.parse(bytes);
  const isIntact = checksum === checksumOf(bytes.subarray(0, CHUNK_HEAD_BYTES - 4));
  return isIntact && Math.max(head.packedBytes, head.unpackedBytes) <= MAX_CHUNK_BYTES ? head : undefined;
}
