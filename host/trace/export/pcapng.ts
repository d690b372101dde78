import { DEFAULT_PAN_ID, encodeFrame } from '../../../hal/runtime/frame-codec.js';
import { packagePath } from '../../io/package-files.js';
import { VERSION } from '../../io/version.js';
import type { Exporter } from './exporter.js';

const Block = { SECTION: 0x0a0d0d0a, INTERFACE: 1, PACKET: 6 } as const;
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const [VERSION_1_0, UNKNOWN_LENGTH] = [1, 0xffffffff];
const SHB_USERAPPL = 4;
const LINKTYPE_IEEE802_15_4_WITHFCS = 195;
const MAX_PSDU_BYTES = 127;

export const DISSECTOR = packagePath('wireshark/minislot.lua');

/** Type, length, fields, data padded to 32 bits, and the length again. */
function block(type: number, fields: readonly number[], data: Uint8Array = new Uint8Array()): Buffer {
  const bytes = Buffer.alloc(12 + 4 * (fields.length + Math.ceil(data.length / 4)));
  for (const [index, word] of [type, bytes.length, ...fields].entries()) bytes.writeUInt32LE(word, 4 * index);
  bytes.set(data, 8 + 4 * fields.length);
  bytes.writeUInt32LE(bytes.length, bytes.length - 4);
  return bytes;
}

function applicationOption(): Buffer {
  const name = Buffer.from(`minislot ${VERSION}`);
  // The zeros after the padded name end the list of options.
  const bytes = Buffer.alloc(8 + 4 * Math.ceil(name.length / 4));
  bytes.writeUInt16LE(SHB_USERAPPL, 0);
  bytes.writeUInt16LE(name.length, 2);
  name.copy(bytes, 4);
  return bytes;
}

/** Time stamps are in microseconds, the format's default: from 1970 for a simulation, and the time of day for boards. */
export const exportPcapng: Exporter = function* ({ header }, slots) {
  yield block(Block.SECTION, [BYTE_ORDER_MAGIC, VERSION_1_0, UNKNOWN_LENGTH, UNKNOWN_LENGTH], applicationOption());
  yield block(Block.INTERFACE, [LINKTYPE_IEEE802_15_4_WITHFCS, MAX_PSDU_BYTES]);
  const { startedAt = 0, panId = DEFAULT_PAN_ID } = header.boards ?? {};
  let stamp = 0;
  for (const [{ steps }] of slots) {
    for (const { frames, timeUs } of steps.filter((step) => step.frames.length > 0)) {
      const time = Math.round(1000 * startedAt + timeUs);
      const envelope = { panId, stamp: stamp++ & 0xff };
      for (const frame of frames) {
        const psdu = encodeFrame(frame, envelope, header.traffic.payloadBytes);
        yield block(Block.PACKET, [0, Math.floor(time / 2 ** 32), time % 2 ** 32, psdu.length, psdu.length], psdu);
      }
    }
  }
};
