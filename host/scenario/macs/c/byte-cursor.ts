/** Reads the fields of WebAssembly and DWARF, whose lengths depend on what came before. Past the end it throws. */
export class ByteCursor {
  constructor(
    readonly bytes: Buffer,
    public at: number = 0,
  ) {}

  get isDone(): boolean {
    return this.at >= this.bytes.length;
  }

  /** Little-endian. Of eight bytes, only the lower six count. */
  fixed(size: number): number {
    return this.take(size).readUIntLE(0, Math.min(6, size));
  }

  /** LEB128. */
  unsigned(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.fixed(1);
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
  }

  signed(): number {
    const start = this.at;
    const value = this.unsigned();
    return this.bytes[this.at - 1] & 0x40 ? value - 128 ** (this.at - start) : value;
  }

  take(size: number): Buffer {
    if (this.at + size > this.bytes.length) throw new RangeError('a field runs past the end');
    this.at += size;
    return this.bytes.subarray(this.at - size, this.at);
  }

  /** Ended by a zero. */
  text(): string {
    const end = this.bytes.indexOf(0, this.at);
    return this.take((end < 0 ? this.bytes.length : end) + 1 - this.at)
      .subarray(0, -1)
      .toString();
  }

  /** With its length in front. */
  counted(): Buffer {
    return this.take(this.unsigned());
  }
}
