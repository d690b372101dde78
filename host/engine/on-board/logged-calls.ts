import { faultText, Logged, type LogRecord } from '../../../boards/nanocul/on-board/log.js';
import { hashOfName } from '../../../boards/nanocul/on-board/plan.js';
import type { Firmware, Mac } from '../../../hal/firmware.js';
import { Kind } from '../../../hal/frame.js';
import type { Radio } from '../../../hal/radio.js';

const NOT_CALLS = [Logged.SLOT_DONE, Logged.SENT, Logged.HEARD, Logged.SENSED, Logged.TIMED];

function repeat(radio: Radio, record: LogRecord, counters: readonly string[]): void {
  const { type, body } = record;
  const first = body.length >= 2 ? body.readUInt16LE() : 0;
  const frame = { source: first, destination: radio.address, value: body[2] };
  if (type === Logged.DELIVERED) radio.deliver({ kind: Kind.DATA, ...frame });
  else if (type === Logged.ACKNOWLEDGED) radio.acknowledge({ kind: Kind.ACK, ...frame });
  else if (type === Logged.DROPPED && radio.queueLength(first) > 0) radio.drop(first);
  else if (type === Logged.SLEPT) radio.sleep(first);
  else if (type === Logged.TUNED) radio.tune(first);
  else if (type === Logged.SYNCED) radio.sync({ kind: Kind.ACK, ...frame });
  else if (type === Logged.SCANNED) radio.scan();
  else if (type === Logged.COUNTED) {
    const name = counters.find((one) => hashOfName(one) === first);
    if (name === undefined) throw new Error('on the chip, ms_count was given a name that was not declared');
    radio.count(name, body.readInt32LE(2));
  }
}

/**
 * Stands in for the firmware on the host: it makes the calls that a board has logged, where the board made them. It has
 * no memory, and leaves frames to the medium.
 */
export function loggedMac(own: Mac, recordsOf: (node: number) => readonly LogRecord[]): Mac {
  const { name, options, counters = [], kinds } = own;
  const create = (radio: Radio): Firmware => {
    const play = (stage: number): void => {
      const records = recordsOf(radio.address).filter((record) => record.stage === stage);
      const texts = records.filter(({ type }) => type === Logged.TEXT).map(({ body }) => body);
      const lines = Buffer.concat(texts).toString().split(/\r?\n/);
      if (lines.at(-1) === '') lines.pop();
      for (const line of lines) radio.log(line);
      for (const record of records) {
        if (record.type === Logged.FAULT) throw new Error(faultText(record, lines.at(-1) ?? ''));
        repeat(radio, record, counters);
      }
    };
    return {
      onSlot(): void {
        play(0);
        for (const { type, stage } of recordsOf(radio.address))
          if (stage % 2 === 1 && !NOT_CALLS.includes(type)) radio.setTimer((stage - 1) / 2);
      },
      onTimer: (phase: number): void => play(2 * phase + 1),
      onFrame: (phase: number): void => play(2 * phase + 2),
      onBusy: (phase: number): void => play(2 * phase + 2),
    };
  };
  return { name, options, counters, kinds, memory: {}, layout: own.layout, create };
}
