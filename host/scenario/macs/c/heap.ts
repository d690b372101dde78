import type { Variable } from './variables.js';

/** A module's memory, as the functions that it imports reach it. Each access is checked. */
export class Heap {
  readonly bytes: Buffer;
  readonly words: Int32Array;

  constructor(
    buffer: ArrayBuffer,
    private readonly variables: readonly Variable[],
  ) {
    this.bytes = Buffer.from(buffer);
    this.words = new Int32Array(buffer);
  }

  /** What begins in a static variable must end in it too. */
  span(start: number, size: number): Buffer {
    const [from, to] = [start >>> 0, (start >>> 0) + (size >>> 0)];
    if (size === 0) return Buffer.of();
    if (from === 0) throw new Error('a null pointer is used');
    const holder = this.variables.find(({ address, size }) => from >= address && from < address + size);
    if (holder && to > holder.address + holder.size)
      throw new Error(
        `${size >>> 0} bytes are out of bounds: \`${holder.name}\` has ${holder.address + holder.size - from} from there`,
      );
    if (to > this.bytes.length) throw new Error(`${size >>> 0} bytes are out of bounds`);
    return this.bytes.subarray(from, to);
  }

  /** Without the zero that ends it. With `most`, it need not have one. */
  textBytes(start: number, most: number = Number.POSITIVE_INFINITY): Buffer {
    this.span(start, Math.min(1, most));
    const end = this.bytes.indexOf(0, start >>> 0);
    return this.span(start, Math.min(most, (end < 0 ? this.bytes.length : end) - start));
  }

  text(start: number): string {
    return this.textBytes(start).toString();
  }
}
