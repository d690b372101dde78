import type { ChunkLabel } from './chunk.js';
import { type ChunkSink, ChunkWriter } from './chunk-writer.js';

/** A short recording, kept in memory until it turns out to be worth saving. */
export class HeldTrace implements ChunkSink {
  private readonly chunks: [ChunkLabel, Buffer][] = [];

  write(label: ChunkLabel, content: Buffer): void {
    this.chunks.push([label, content]);
  }

  backPressure(): undefined {}

  async save(path: string, overwrite: boolean = false): Promise<void> {
    const writer = new ChunkWriter(path, overwrite);
    for (const [label, content] of this.chunks) writer.write(label, content);
    await writer.close();
  }
}
