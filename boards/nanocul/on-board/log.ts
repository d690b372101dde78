// A board's log, as image/mac/log.c writes it.
import type { AirFrame } from '../../../hal/runtime/packed-frame.js';

export enum Logged {
  SLOT_DONE,
  SENT,
  HEARD,
  SENSED,
  UNSENT,
  STRAY,
  DELIVERED,
  ACKNOWLEDGED,
  DROPPED,
  SLEPT,
  TUNED,
  SYNCED,
  SCANNED,
  COUNTED,
  TEXT,
  TEXT_LOST,
  TIMED,
  WAS_LATE,
  FAULT,
  LEFT,
}

export interface LogRecord {
  readonly type: Logged;
  /** 0 as the slot begins, then two for each phase: before and after the air. */
  readonly stage: number;
  readonly body: Buffer;
}

export const HANDLERS = ['ms_on_slot', 'ms_on_timer', 'ms_on_frame', 'ms_on_busy'] as const;
export const LEAVINGS = ['syncLosses', 'lateArrivals', 'logOverflows', 'recoveries'] as const;

/** `#` stands for the value that comes with it, and `@` for the text before it. */
const FAULTS = [
  'phase # has already begun, or the slot has none such',
  'a frame cannot be sent with kind #',
  'cannot send to unknown peer #',
  'there is no link #',
  'the queue of link # is empty',
  'cannot send a packet: # is no data phase',
  'cannot send two frames in phase #',
  'a payload of # bytes does not fit its phase',
  'the waiting frames take over # bytes, at 9 each and their payloads. Send each from a timer',
  'this call cannot take that frame from #',
  "there is no channel # in the radio's band",
  'the bound of ms_below is from 1 to 2^31 - 1, not #',
  'ms_chance takes a share from 0 to 1, and got a numerator of #',
  'a call was made in a handler that may not make it',
  'the assertion in line # failed: @',
  'abort was called',
  'the stack has grown to # bytes, and reached the variables',
];

/** `text` is the line that the board logged just before. */
export function faultText({ body }: LogRecord, text: string): string {
  return `on the chip, ${FAULTS[body[0]].replace(/[#@]/g, (mark) => (mark === '#' ? String(body.readUInt32LE(1)) : text))}`;
}

/** Of a record `SENT` by `sender`, or `HEARD`. */
export function frameIn(
  { body }: LogRecord,
  sender: number = body.readUInt16LE(2),
): Required<Omit<AirFrame, 'channel'>> {
  return {
    destination: body.readUInt16LE(0),
    source: sender,
    kind: body[4],
    value: body[5],
    payload: body.subarray(6),
  };
}

/** Of a record `SENT`: how long after the phase's start its sync word went out. */
export function syncDelayUs({ body }: LogRecord): number {
  return body.readUInt16LE(2);
}

const HEAD_BYTES = 4;

/** Puts records together from the pieces in which they come. */
export class LogReader {
  private rest: Buffer = Buffer.of();
  private nextPiece = 0;

  /** Gives nothing if a piece before this one was lost. */
  read(number: number, piece: Uint8Array): LogRecord[] | undefined {
    if (number !== this.nextPiece) return undefined;
    this.nextPiece = (number + 1) & 0xff;
    const records: LogRecord[] = [];
    let bytes: Buffer = Buffer.concat([this.rest, piece]);
    while (bytes.length >= HEAD_BYTES && bytes.length >= HEAD_BYTES + bytes[3]) {
      records.push({
        type: bytes[0],
        stage: bytes.readUInt16LE(1),
        body: bytes.subarray(HEAD_BYTES, HEAD_BYTES + bytes[3]),
      });
      bytes = bytes.subarray(HEAD_BYTES + bytes[3]);
    }
    this.rest = bytes;
    return records;
  }
}
