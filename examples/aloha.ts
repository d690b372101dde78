// Slotted ALOHA: a node with a packet sends it with probability p, and tries again if no ACK comes.
import { defineMac, Kind, SlotLayout } from 'minislot/hal';

export default defineMac({
  name: 'aloha',
  options: { p: { type: 'number', default: 0.2, min: 0, max: 1 } },
  memory: {},
  layout: () => new SlotLayout(0),
  queueHorizon: () => 1,
  create: (radio, { p }) => ({
    onSlot() {
      if (radio.linkCount === 0) return;
      const link = radio.below(radio.linkCount);
      if (radio.queueLength(link) > 0 && radio.chance(p)) radio.sendPacket(radio.layout.data(), link);
    },
    onFrame(phase, frame) {
      if (frame.destination !== radio.address) return;
      if (frame.kind === Kind.ACK) {
        radio.acknowledge(frame);
      } else {
        radio.deliver(frame);
        radio.send(phase + 1, Kind.ACK, frame.source, frame.value);
      }
    },
    onTimer() {},
    onBusy() {},
  }),
});
