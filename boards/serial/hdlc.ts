// HDLC-lite: a flag, the payload and its CRC-16/X-25 with some bytes escaped, and a flag.
import { Parser } from 'binary-parser';
import { crc16 } from '../../hal/runtime/crc.js';

const FLAG = 0x7e;
const ESCAPE = 0x7d;
const ESCAPE_XOR = 0x20;
/** Beside the two above: XON, XOFF and a byte that some makers' bridges take for their own. */
const ESCAPED = new Set([FLAG, ESCAPE, 0x11, 0x13, 0xf8]);
const CHECKSUM_BYTES = 2;
/** Above the 1,300 bytes of the longest Spinel frame. */
export const MAX_FRAME_BYTES = 2048;

const checksumParser = new Parser().uint16le('checksum');

function checksumOf(payload: Uint8Array): number {
  return crc16(payload, 0xffff) ^ 0xffff;
}

export function encodeHdlc(payload: Uint8Array): Uint8Array {
  const checksum = checksumOf(payload);
  const bytes = [FLAG];
  for (const byte of [...payload, checksum & 0xff, checksum >> 8]) {
    if (ESCAPED.has(byte)) bytes.push(ESCAPE, byte ^ ESCAPE_XOR);
    else bytes.push(byte);
  }
  bytes.push(FLAG);
  return Uint8Array.from(bytes);
}

/** Finds the frames in a stream of bytes, however it is split. Its one buffer never grows. */
export class HdlcDecoder {
  private readonly buffer = new Uint8Array(MAX_FRAME_BYTES + CHECKSUM_BYTES);
  private length = 0;
  private isEscaped = false;
  private isTooLong = false;

  constructor(
    private readonly onFrame: (payload: Uint8Array) => void,
    private readonly onBroken: () => void,
  ) {}

  push(bytes: Uint8Array): void {
    for (const byte of bytes) {
      if (byte === FLAG) {
        this.endFrame();
      } else if (byte === ESCAPE && !this.isEscaped) {
        this.isEscaped = true;
      } else {
        if (this.length < this.buffer.length) this.buffer[this.length++] = this.isEscaped ? byte ^ ESCAPE_XOR : byte;
        else this.isTooLong = true;
        this.isEscaped = false;
      }
    }
  }

  private endFrame(): void {
    const { length, isEscaped, isTooLong } = this;
    this.length = 0;
    this.isEscaped = this.isTooLong = false;
    if (length === 0 && !isEscaped) return;
    const payload = length > CHECKSUM_BYTES && !isEscaped && !isTooLong ? this.checkedPayload(length) : undefined;
    if (payload) this.onFrame(payload);
    else this.onBroken();
  }

  private checkedPayload(length: number): Uint8Array | undefined {
    const payload = this.buffer.slice(0, length - CHECKSUM_BYTES);
    const { checksum } = checksumParser.parse(this.buffer.subarray(payload.length));
    return checksum === checksumOf(payload) ? payload : undefined;
  }
}
