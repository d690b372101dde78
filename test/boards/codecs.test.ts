import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as spinel from '../../boards/rcp/spinel.js';
import { BoardClock } from '../../boards/serial/board-clock.js';
import { encodeHdlc, HdlcDecoder, MAX_FRAME_BYTES } from '../../boards/serial/hdlc.js';

const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');

function decode(...pieces: Uint8Array[]) {
  const events: string[] = [];
  const decoder = new HdlcDecoder(
    (payload) => events.push(hex(payload)),
    () => events.push('broken'),
  );
  for (const piece of pieces) decoder.push(piece);
  return events;
}

const awkwardByte = fc.oneof(fc.constantFrom(0x7e, 0x7d, 0x11, 0x13, 0xf8, 0x5e), fc.nat(255));
const bytes = (minLength: number) =>
  fc.array(awkwardByte, { minLength, maxLength: 60 }).map((list) => Uint8Array.from(list));

test('every split of a stream gives the same frames', () => {
  fc.assert(
    fc.property(fc.array(fc.oneof(bytes(1).map(encodeHdlc), bytes(0))), fc.array(fc.nat(600)), (parts, cuts) => {
      const stream = Buffer.concat(parts);
      const ends = [...cuts.toSorted((a, b) => a - b), stream.length + 600];
      expect(decode(...ends.map((end, index) => stream.subarray(ends[index - 1] ?? 0, end)))).toEqual(decode(stream));
    }),
  );
});

test('the frames after any garbage are whole', () => {
  fc.assert(
    fc.property(bytes(0), fc.array(bytes(1), { minLength: 1 }), (garbage, payloads) => {
      expect(decode(garbage, ...payloads.map(encodeHdlc)).slice(-payloads.length)).toEqual(payloads.map(hex));
    }),
  );
});

test('a flipped or lost byte costs its own frame only, and is counted', () => {
  fc.assert(
    fc.property(bytes(1), fc.nat(), fc.nat(8), (payload, place, bit) => {
      const frame = [...encodeHdlc(payload)];
      const at = 1 + (place % (frame.length - 2));
      if (bit < 8) frame[at] ^= 1 << bit;
      else frame.splice(at, 1);
      expect(new Set(decode(Uint8Array.from(frame), encodeHdlc(Uint8Array.of(1))))).toEqual(new Set(['broken', '01']));
    }),
  );
});

test('the decoder holds no more than one longest frame, however much comes without a flag', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 100_000 }), (excess) => {
      const [longest, tooLong] = [0, excess].map((more) => new Uint8Array(MAX_FRAME_BYTES + more).fill(1));
      expect(decode(encodeHdlc(tooLong), encodeHdlc(longest))).toEqual(['broken', hex(longest)]);
      const decoder = new HdlcDecoder(expect.unreachable, expect.unreachable);
      const sizeBefore = JSON.stringify(decoder).length;
      decoder.push(tooLong);
      expect(JSON.stringify(decoder).length).toBeLessThan(sizeBefore + 10);
    }),
    { numRuns: 5 },
  );
});

test('a right checksum does not save a frame that is aborted, or runs on past the longest', () => {
  const endedWith = (payload: Uint8Array, byte: number) =>
    Uint8Array.from([...encodeHdlc(payload).subarray(0, -1), byte, 0x7e]);
  expect(decode(endedWith(Uint8Array.of(1), 0x7d))).toEqual(['broken']);
  expect(decode(endedWith(new Uint8Array(MAX_FRAME_BYTES), 1))).toEqual(['broken']);
});

test('Spinel messages come back as they went, and no bytes make a parser throw', () => {
  const message = fc.record({ tid: fc.nat(15), command: fc.nat(300), property: fc.nat(2 ** 21 - 1), value: bytes(0) });
  fc.assert(
    fc.property(message, (sent) => {
      expect(spinel.parseMessage(spinel.encodeMessage(sent))).toEqual(sent);
      for (const parse of [spinel.parseMessage, spinel.parseReceived, spinel.parseUints, spinel.parseClock]) {
        expect(() => parse(sent.value)).not.toThrow();
      }
    }),
  );
});

// The bytes below were exchanged with OpenThread's simulation ot-rcp at 3ae741f95.
const recorded = (wire: string) => spinel.parseMessage(Buffer.from(decode(Buffer.from(wire, 'hex'))[0], 'hex'));
const wireOf = (message: spinel.SpinelMessage) => hex(encodeHdlc(spinel.encodeMessage(message)));

test('requests are the bytes that ot-rcp accepted', () => {
  expect(wireOf(spinel.RESET)).toBe('7e800102eaf07e');
  expect(wireOf({ tid: 13, command: 2, property: 0x802, value: new Uint8Array() })).toBe('7e8d0282107a407e');
  const value = spinel.encodeTransmit(Buffer.from('418802cefaffff01007e7d1113f80000', 'hex'), 15, 127);
  expect(wireOf({ tid: 12, command: 3, property: 0x71, value })).toBe(
    '7e8c03711000418802cefaffff01007d5e7d5d7d317d337dd800000f00000000000000000000000000000f7feb307e',
  );
});

test('replies of ot-rcp are read', () => {
  expect(spinel.statusOf(recorded('7e80060070ee747e'))).toBe(112);
  expect(spinel.parseUints(recorded('7e830605050c182281044041e38d7e').value)).toEqual([5, 12, 24, 34, 513, 64, 65]);
  expect(spinel.parseClock(recorded('7e8d06821005720f22000000008c4e7e').value)).toBe(0x220f7205);
  const { value } = recorded(
    '7e8006710d00418801cefaffff0100686937bfec8000000a000f00053b0d220000000001000005000000000000578b7e',
  );
  const frame = spinel.parseReceived(value);
  expect({ ...frame, psdu: hex(frame.psdu) }).toEqual({
    psdu: '418801cefaffff0100686937bf',
    rssi: -20,
    timeUs: 0x220d3b05,
    hasError: false,
  });
  expect(hex(spinel.encodeReceived(frame, 15))).toBe(hex(value));
});

test('a 32-bit microsecond clock is followed across its wrap at 71.6 minutes', () => {
  const clock = new BoardClock();
  const times = [2 ** 32 - 10, 2 ** 32 + 5, 2 ** 32 - 2, 1.4 * 2 ** 32, 1.8 * 2 ** 32, 2 ** 33 + 1].map(Math.floor);
  expect(times.map((time) => clock.unwrap(time >>> 0))).toEqual(times);
});
