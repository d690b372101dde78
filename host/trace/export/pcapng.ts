import { DEFAULT_PAN_ID, encodeFrame } from '../../../hal/runtime/frame-codec.js';
import { packagePath } from '../../io/package-files.js';
import { VERSION } from '../../io/version.js';
import { type Exporter, surveyOf } from './exporter.js';

const Block = { SECTION: 0x0a0d0d0a, INTERFACE: 1, PACKET: 6 } as const;
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const [VERSION_1_0, UNKNOWN_LENGTH] = [1, 0xffffffff];
const [END_OF_OPTIONS, COMMENT, SHB_USERAPPL] = [0, 1, 4];
const MAX_OPTION_LENGTH = 200;
const Tap = { FCS_TYPE: 0, CHANNEL: 3 } as const;
const LINKTYPE_IEEE802_15_4_TAP = 283;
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

function padded(bytes: Uint8Array): Buffer {
  return Buffer.concat([bytes], 4 * Math.ceil(bytes.length / 4));
}

/** A 16-bit type and length, and the value padded to 32 bits: the form of an option, and of a field of the TAP header. */
function field(type: number, value: Uint8Array): Buffer {
  return Buffer.concat([Buffer.of(type, 0, value.length & 0xff, value.length >> 8), padded(value)]);
}

function textOption(type: number, text: string): Buffer {
  return Buffer.concat([
    field(type, Buffer.from(text.slice(0, MAX_OPTION_LENGTH))),
    field(END_OF_OPTIONS, Buffer.of()),
  ]);
}

/** Version 0, its own length, and then: a 16-bit FCS follows the frame, which went on this channel of page 0. */
function tapHeader(channel: number): Buffer {
  const fields = Buffer.concat([
    field(Tap.FCS_TYPE, Buffer.of(1)),
    field(Tap.CHANNEL, Buffer.of(channel & 0xff, channel >> 8, 0)),
  ]);
  return Buffer.concat([Buffer.of(0, 0, 4 + fields.length, 0), fields]);
}

/**
 * Time stamps are in microseconds, the format's default: from 1970 for a simulation, and the time of day for boards.
 * Frames get the header that holds a channel only if some node tunes, since fewer programs read it.
 */
export const exportPcapng: Exporter = function* (trace, slots, range) {
  const { header, scenario } = trace;
  const { isTuned } = surveyOf(trace, range);
  const named = new Set(Object.values(header.firmware.kinds));
  yield block(
    Block.SECTION,
    [BYTE_ORDER_MAGIC, VERSION_1_0, UNKNOWN_LENGTH, UNKNOWN_LENGTH],
    textOption(SHB_USERAPPL, `minislot ${VERSION}`),
  );
  yield block(
    Block.INTERFACE,
    isTuned
      ? [LINKTYPE_IEEE802_15_4_TAP, MAX_PSDU_BYTES + tapHeader(0).length]
      : [LINKTYPE_IEEE802_15_4_WITHFCS, MAX_PSDU_BYTES],
  );
  const { startedAt = 0, panId = DEFAULT_PAN_ID } = header.boards ?? {};
  let stamp = 0;
  for (const [{ steps }] of slots) {
    for (const { frames, timeUs } of steps.filter((step) => step.frames.length > 0)) {
      const time = Math.round(1000 * startedAt + timeUs);
      const envelope = { panId, stamp: stamp++ & 0xff };
      for (const frame of frames) {
        const psdu = encodeFrame(frame, envelope, header.traffic.payloadBytes);
        const packet = isTuned ? Buffer.concat([tapHeader(frame.channel ?? scenario.channels.home), psdu]) : psdu;
        const comment = named.has(frame.kind) ? [textOption(COMMENT, scenario.kindNames[frame.kind])] : [];
        const fields = [0, Math.floor(time / 2 ** 32), time % 2 ** 32, packet.length, packet.length];
        yield block(Block.PACKET, fields, Buffer.concat([padded(packet), ...comment]));
      }
    }
  }
};
