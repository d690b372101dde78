// TDMA: a frame has `size` slots, and a node owns the one that its address names.
// With `size` at least the number of nodes, no two ever send together.
import { bit, defineMac, Kind, SlotLayout, word } from 'minislot/hal';

export default defineMac({
  name: 'tdma',
  options: { size: { type: 'integer', default: 4, min: 1, max: 65_534 } },
  memory: { turn: word('kept', -1), link: word('kept'), isCalled: bit('slot') },
  layout: () => new SlotLayout(1),
  queueHorizon: () => 1,
  create(radio, { size }) {
    const { memory, layout } = radio;
    return {
      onSlot() {
        memory.turn = (memory.turn + 1) % size;
        // Everyone listens for a call in the first phase. Those who get none sleep.
        radio.setTimer(1);
        if (memory.turn !== radio.address % size || radio.linkCount === 0) return;
        memory.link = (memory.link + 1) % radio.linkCount;
        if (radio.queueLength(memory.link) === 0) return;
        radio.send(0, Kind.RESV, radio.peer(memory.link));
        radio.sendPacket(layout.data(), memory.link);
        memory.isCalled = true;
      },
      onTimer() {
        radio.sleep(memory.isCalled ? layout.data() : layout.phaseCount);
      },
      onFrame(phase, frame) {
        if (frame.destination !== radio.address) return;
        if (frame.kind === Kind.RESV) memory.isCalled = true;
        else if (frame.kind === Kind.ACK) radio.acknowledge(frame);
        else {
          radio.deliver(frame);
          radio.send(phase + 1, Kind.ACK, frame.source, frame.value);
        }
      },
      onBusy() {},
    };
  },
});
