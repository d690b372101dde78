import { closeSync, openSync, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { deflateRaw } from 'node:zlib';
import { DiskError, writeFailure, writing } from '../io/output/disk-error.js';
import { type ChunkLabel, encodeChunk, encodePreamble, MAX_CHUNK_BYTES } from './chunk.js';

const MAX_WAITING_CHUNKS = 4;
// A large output buffer lets zlib finish a chunk in one go, with no turn of a busy event loop.
const PACKING = { level: 1, chunkSize: 2 ** 19 };

/** Where a recording goes. */
export interface ChunkSink {
  write(label: ChunkLabel, content: Buffer): void;
  /** Returns a promise while the sink is behind, and throws once it has failed. */
  backPressure(): Promise<void> | undefined;
}

/** Compresses chunks off the main thread, and writes them in order. */
export class ChunkWriter implements ChunkSink {
  private readonly file: number;
  private readonly waiting: Promise<void>[] = [];
  private failure: unknown;

  constructor(
    private readonly path: string,
    overwrite: boolean,
  ) {
    this.file = writing(path, () => openSync(path, overwrite ? 'w' : 'wx'));
    this.append(encodePreamble());
  }

  write(label: ChunkLabel, content: Buffer): void {
    if (content.length > MAX_CHUNK_BYTES) {
      this.failure ??= new DiskError(`${this.path}: a slot is too large for a trace. Record a smaller network.`);
    }
    const turn = Promise.all([promisify(deflateRaw)(content, PACKING), this.waiting.at(-1)]);
    this.waiting.push(
      turn.then(([packed]) => {
        this.append(encodeChunk(label, content.length, packed));
        this.waiting.shift();
      }),
    );
  }

  backPressure(): Promise<void> | undefined {
    if (this.failure) throw this.failure;
    return this.waiting.length > MAX_WAITING_CHUNKS ? this.waiting[0] : undefined;
  }

  async close(): Promise<void> {
    await this.waiting.at(-1);
    writing(this.path, () => closeSync(this.file));
    if (this.failure) throw this.failure;
  }

  private append(bytes: Buffer): void {
    try {
      // After a failure nothing more is written, so the file ends as a cut trace and not as a damaged one.
      if (!this.failure) writeFileSync(this.file, bytes);
    } catch (error) {
      this.failure = writeFailure(this.path, error);
    }
  }
}
