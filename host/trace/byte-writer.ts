/** A growing buffer of little-endian fields. The fields check no bounds, for speed: `reserve` first. */
export class ByteWriter {
  length = 0;
  private bytes: Buffer = Buffer.allocUnsafeSlow(1 << 16);
  private view: DataView = new DataView(this.bytes.buffer);

  reserve(count: number): void {
    if (this.length + count > this.bytes.length) this.grow(count);
  }

  uint8(value: number): void {
    this.view.setUint8(this.length++, value);
  }

  uint16(value: number): void {
    this.view.setUint16(this.length, value, true);
    this.length += 2;
  }

  uint32(value: number): void {
    this.view.setUint32(this.length, value, true);
    this.length += 4;
  }

  float64(value: number): void {
    this.view.setFloat64(this.length, value, true);
    this.length += 8;
  }

  /** A 16-bit length, and the bytes. It reserves its own room. */
  counted(content: Uint8Array): void {
    this.reserve(2 + content.length);
    this.uint16(content.length);
    this.bytes.set(content, this.length);
    this.length += content.length;
  }

  setUint16(at: number, value: number): void {
    this.view.setUint16(at, value, true);
  }

  setUint32(at: number, value: number): void {
    this.view.setUint32(at, value, true);
  }

  /** Removes the first `count` bytes, and returns them. */
  take(count: number): Buffer {
    const taken = Buffer.from(this.bytes.subarray(0, count));
    this.bytes.copyWithin(0, count, this.length);
    this.length -= count;
    return taken;
  }

  private grow(count: number): void {
    const larger = Buffer.allocUnsafeSlow(2 * (this.length + count));
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
    this.view = new DataView(larger.buffer);
  }
}
