// Firmware that uses all of the HAL.
import { BROADCAST, bytes, defineMac, Kind, SlotLayout, word, words } from 'minislot/hal';

export const CHAT = 9;
/** Bytes that a serial line must escape, among others. */
const GREETING = [0x7e, 0x7d, 0x11, 0xff];

export default defineMac({
  name: 'hopper',
  options: { first: { type: 'integer', default: 24, min: 0, max: 26 } },
  memory: { sums: words('kept', 2), latest: bytes('slot', 5), mask: word('kept'), tries: word('kept') },
  kinds: { CHAT },
  counters: ['chats', '=drops'],
  layout: () => new SlotLayout(1, 1, { controlBytes: 5, slotUs: 10_000 }),
  queueHorizon: () => 1,
  create(radio, { first }) {
    const { memory, layout } = radio;
    return {
      onSlot() {
        radio.tune(first + radio.below(2));
        if (radio.chance(0.3)) radio.send(0, CHAT, BROADCAST, 1, Uint8Array.of(...GREETING, radio.address));
        if (radio.linkCount === 0 || radio.queueLength(0) === 0) return;
        if (memory.tries === 2) {
          radio.drop(0);
          radio.count('=drops');
          memory.tries = 0;
        } else if (radio.chance(0.5)) {
          memory.tries++;
          radio.sendPacket(layout.data(), 0, Uint8Array.of(1, 2, 3));
        }
      },
      onFrame(phase, frame) {
        memory.sums[Number(frame.kind === CHAT)] += frame.payload.reduce((sum, byte) => sum + byte, 0);
        if (frame.kind === CHAT) {
          memory.latest.set(frame.payload);
          memory.mask = (memory.mask ^ 0x80000001) >>> 0;
          radio.count('chats');
          radio.log(`=<b>"from", ${frame.source}`);
          radio.sync(frame);
          radio.sleep(layout.data());
        } else if (frame.destination === radio.address && frame.kind === Kind.DATA) {
          radio.deliver(frame);
          radio.send(phase + 1, Kind.ACK, frame.source, frame.value);
        } else if (frame.destination === radio.address && radio.acknowledge(frame)) {
          memory.tries = 0;
        }
      },
      onTimer() {},
      onBusy() {},
    };
  },
});
