// Firmware as a user of the first release wrote it. It must not be brought up to date.
import { BROADCAST, bit, defineMac, Kind, NO_LINK, Role, SlotLayout, word } from 'minislot/hal';

export default defineMac({
  name: 'sleepy',
  options: { p: { type: 'number', default: 0.3, min: 0, max: 1 } },
  memory: { link: word('slot', NO_LINK), isAwake: bit('slot'), noise: word('kept') },
  layout: () => new SlotLayout(1),
  create(radio, { p }) {
    const { memory, layout } = radio;
    return {
      onSlot() {
        radio.setTimer(1);
        if (radio.linkCount === 0 || !radio.chance(p / (1 + (memory.noise % 2)))) return;
        memory.link = radio.below(radio.linkCount);
        if (radio.queueLength(memory.link) === 0) return;
        memory.isAwake = true;
        radio.send(0, 9, BROADCAST, memory.link);
        radio.sendPacket(layout.data(), memory.link);
      },
      onTimer() {
        if (!memory.isAwake) radio.sleep();
      },
      onFrame(phase, frame) {
        memory.isAwake = true;
        if (frame.destination !== radio.address) return;
        if (layout.roleOf(phase) === Role.ACK) radio.acknowledge(frame);
        else {
          radio.deliver(frame);
          radio.send(phase + 1, Kind.ACK, frame.source, frame.value);
        }
      },
      onBusy() {
        memory.noise++;
      },
    };
  },
});
