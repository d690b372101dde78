// Binary exponential backoff: after each collision a node waits for up to twice as long, and in the end it gives up.
import { bit, defineMac, Kind, SlotLayout, word } from 'minislot/hal';

export default defineMac({
  name: 'backoff',
  options: {
    window: { type: 'integer', default: 16, min: 1, max: 1024 },
    doublings: { type: 'integer', default: 5, min: 0, max: 16 },
    retries: { type: 'integer', default: 7, min: 0, max: 1000 },
  },
  memory: { link: word('kept'), wait: word('kept'), failures: word('kept'), isWaitingForAck: bit('kept') },
  counters: ['attempts', 'collisions'],
  layout: () => new SlotLayout(0),
  queueHorizon: () => 1,
  create(radio, { window, doublings, retries }) {
    const { memory } = radio;

    function backOff(failures: number): void {
      memory.isWaitingForAck = false;
      memory.failures = failures;
      memory.wait = radio.below(window << Math.min(failures, doublings));
    }

    /** Silence calls no handler, so a missing ACK shows only when the next slot begins. */
    function onNoAck(): void {
      radio.count('collisions');
      const givesUp = memory.failures === retries;
      if (givesUp) radio.drop(memory.link);
      backOff(givesUp ? 0 : memory.failures + 1);
    }

    return {
      onSlot() {
        if (radio.linkCount === 0) return;
        if (memory.isWaitingForAck) onNoAck();
        if (memory.wait > 0) {
          memory.wait--;
          return;
        }
        if (memory.failures === 0) memory.link = (memory.link + 1) % radio.linkCount;
        if (radio.queueLength(memory.link) === 0) return;
        radio.sendPacket(radio.layout.data(), memory.link);
        radio.count('attempts');
        memory.isWaitingForAck = true;
      },
      onFrame(phase, frame) {
        if (frame.destination !== radio.address) return;
        if (frame.kind === Kind.DATA) {
          radio.deliver(frame);
          radio.send(phase + 1, Kind.ACK, frame.source, frame.value);
        } else if (radio.acknowledge(frame)) backOff(0);
      },
      onTimer() {},
      onBusy() {},
    };
  },
});
