import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Kind } from '../../../hal/frame.js';
import { crc16 } from '../../../hal/runtime/crc.js';
import { decodeFrame, encodeFrame } from '../../../hal/runtime/frame-codec.js';
import { packFrame, unpackFrame } from '../../../hal/runtime/packed-frame.js';

const u16 = fc.nat(0xffff);
const frames = fc.record(
  { kind: fc.nat(31), source: u16, destination: u16, value: fc.nat(255) },
  { noNullPrototype: true },
);
const envelopes = fc.record({ panId: u16, stamp: fc.nat(255) });

test('the FCS is the one that OpenThread computes', () => {
  expect(crc16(Buffer.from('418801cefaffff01006869', 'hex'))).toBe(0xbf37);
});

test('a control frame is a 13-byte data frame with short addresses', () => {
  const psdu = encodeFrame(
    { kind: Kind.CTD, source: 1, destination: 0x203, value: 2 },
    { panId: 0x4d53, stamp: 9 },
    114,
  );
  expect(Buffer.from(psdu.subarray(0, -2)).toString('hex')).toBe('418809534d030201002402');
  expect(psdu).toHaveLength(13);
});

test('a full DATA frame is 127 bytes', () => {
  expect(
    encodeFrame({ kind: Kind.DATA, source: 1, destination: 2, value: 0 }, { panId: 1, stamp: 0 }, 114),
  ).toHaveLength(127);
});

test('every frame survives encoding and packing', () => {
  fc.assert(
    fc.property(frames, envelopes, fc.nat(114), (frame, envelope, payloadBytes) => {
      expect(decodeFrame(encodeFrame(frame, envelope, payloadBytes))).toEqual({ status: 'ours', frame, ...envelope });
      expect(unpackFrame(frame.source, packFrame(frame.kind, frame.destination, frame.value))).toEqual(frame);
    }),
  );
});

test('any flipped bit is found', () => {
  fc.assert(
    fc.property(frames, envelopes, fc.nat(), (frame, envelope, place) => {
      const psdu = encodeFrame(frame, envelope, 20);
      psdu[(place >> 3) % psdu.length] ^= 1 << (place & 7);
      expect(decodeFrame(psdu).status).toBe('damaged');
    }),
  );
});

test("other people's frames are foreign, and no bytes make the decoder throw", () => {
  expect(decodeFrame(Buffer.from('418801cefaffff0100686937bf', 'hex')).status).toBe('foreign');
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 1, maxLength: 125 }), (body) => {
      const crc = crc16(body);
      expect(decodeFrame(Uint8Array.of(...body, crc & 0xff, crc >> 8)).status).toBe('foreign');
    }),
  );
});
