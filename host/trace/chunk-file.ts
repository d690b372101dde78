import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { inflateRawSync } from 'node:zlib';
import { InputError } from '../io/input/input-error.js';
import { readFailure } from '../io/input/text-file.js';
import {
  CHUNK_HEAD_BYTES,
  CHUNK_MARK,
  type ChunkHead,
  checksumOf,
  encodePreamble,
  FORMAT_VERSION,
  MAGIC,
  PREAMBLE_BYTES,
  parseChunkHead,
  parsePreamble,
} from './chunk.js';

/** A stretch of the file. One with no head is damaged. */
export interface Chunk {
  readonly start: number;
  readonly end: number;
  readonly head?: ChunkHead;
}

const SEARCH_BYTES = 2 ** 20;

export function damageTo(
  path: string,
  { start, end }: Chunk,
  what: string,
  remedy: string = 'Use another copy.',
): InputError {
  return new InputError(`${path}: damaged in bytes ${start} to ${end - 1}, which hold ${what}. ${remedy}`);
}

export function holdsOtherThanTrace(path: string): boolean {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
  const file = new ChunkFile(path);
  const start = file.read(0, MAGIC.length);
  file.close();
  return !start.equals(MAGIC.subarray(0, start.length));
}

/** The chunks of a trace file, which stays open until `close`. */
export class ChunkFile {
  private readonly file: number;
  private readonly size: number;

  constructor(readonly path: string) {
    try {
      this.file = openSync(path, 'r');
    } catch (error) {
      throw readFailure(path, error);
    }
    this.size = fstatSync(this.file).size;
  }

  /** Gives the format's version. */
  checkPreamble(): number {
    const { path } = this;
    const found = this.read(0, PREAMBLE_BYTES);
    const known = Array.from({ length: FORMAT_VERSION }, (_, index) => encodePreamble(index + 1));
    const match = known.findIndex((expected) => found.equals(expected.subarray(0, found.length)));
    if (match >= 0) return match + 1;
    const hasMagic = found.subarray(0, MAGIC.length).equals(MAGIC);
    const version = hasMagic && found.length === PREAMBLE_BYTES ? parsePreamble(found) : undefined;
    if (version !== undefined) {
      const cause = `this trace has format version ${version}, and this minislot reads up to ${FORMAT_VERSION}`;
      throw new InputError(`${path}: ${cause}. Upgrade minislot.`);
    }
    if (hasMagic || known.some((expected) => found.subarray(MAGIC.length).equals(expected.subarray(MAGIC.length)))) {
      throw damageTo(path, { start: 0, end: PREAMBLE_BYTES }, 'its preamble');
    }
    throw new InputError(`${path}: this is not a minislot trace. Make one with minislot run --record FILE.`);
  }

  /** Reads only the heads. A chunk that the end of the file cuts short is left out. */
  list(): Chunk[] {
    const chunks: Chunk[] = [];
    for (let start = PREAMBLE_BYTES; start + CHUNK_HEAD_BYTES <= this.size; ) {
      const bytes = this.read(start, CHUNK_HEAD_BYTES);
      const head = parseChunkHead(bytes);
      const end = head ? start + CHUNK_HEAD_BYTES + head.packedBytes : this.nextHead(start + 1);
      // After a power cut, a file system may leave zeros in place of the last writes.
      if (end > this.size || (end === this.size && bytes.every((byte) => byte === 0))) break;
      chunks.push({ start, end, head });
      start = end;
    }
    return chunks;
  }

  /** Gives nothing if the chunk is damaged. */
  contentOf({ start, head }: Chunk): Buffer | undefined {
    if (!head) return undefined;
    const packed = this.read(start + CHUNK_HEAD_BYTES, head.packedBytes);
    if (checksumOf(packed) !== head.contentChecksum) return undefined;
    try {
      const content = inflateRawSync(packed, { maxOutputLength: Math.max(1, head.unpackedBytes) });
      return content.length === head.unpackedBytes ? content : undefined;
    } catch {
      return undefined;
    }
  }

  close(): void {
    closeSync(this.file);
  }

  private nextHead(from: number): number {
    for (let start = from; start < this.size; start += SEARCH_BYTES) {
      const bytes = this.read(start, SEARCH_BYTES + CHUNK_HEAD_BYTES);
      for (let at = bytes.indexOf(CHUNK_MARK); at >= 0; at = bytes.indexOf(CHUNK_MARK, at + 1)) {
        if (parseChunkHead(bytes.subarray(at))) return start + at;
      }
    }
    return this.size;
  }

  read(start: number, count: number): Buffer {
    const bytes = Buffer.allocUnsafe(Math.min(count, this.size - start));
    try {
      return bytes.subarray(0, readSync(this.file, bytes, 0, bytes.length, start));
    } catch (error) {
      throw readFailure(this.path, error);
    }
  }
}
