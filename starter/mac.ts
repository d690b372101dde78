// A small MAC that reserves the channel: a sender asks (RTS), its receiver grants (CTS), and others keep out.
import { bit, defineMac, Kind, Role, SlotLayout, word } from 'minislot/hal';

export default defineMac({
  name: 'my-mac',
  options: { window: { type: 'integer', default: 4, min: 1, max: 64 } },
  // This is all the state that the firmware may have. 'slot' cells are reset as each slot begins.
  memory: { maySend: bit('slot', true), mayReceive: bit('slot', true), link: word('slot') },
  layout: ({ window }) => new SlotLayout(window),
  queueHorizon: () => 1,

  create(radio, { window }) {
    const { layout, memory } = radio;

    function overhear(phase: number): void {
      // After a neighbour's request, its DATA would collide with any that came here.
      if (layout.roleOf(phase) === Role.REQUEST) memory.mayReceive = false;
      // After a neighbour's grant, DATA from here would collide there.
      if (layout.roleOf(phase) === Role.REPLY) memory.maySend = false;
    }

    /** A node takes part in one handshake in a slot. */
    function commit(phase: number, kind: number, peer: number): void {
      radio.send(phase, kind, peer);
      memory.maySend = false;
      memory.mayReceive = false;
    }

    return {
      onSlot() {
        if (radio.linkCount === 0) return;
        memory.link = radio.below(radio.linkCount);
        if (radio.queueLength(memory.link) > 0) radio.setTimer(layout.request(radio.below(window)));
      },
      onTimer(phase) {
        if (memory.maySend) commit(phase, Kind.RTS, radio.peer(memory.link));
      },
      onFrame(phase, frame) {
        if (frame.destination !== radio.address) overhear(phase);
        else if (frame.kind === Kind.RTS && memory.mayReceive) commit(phase + 1, Kind.CTS, frame.source);
        else if (frame.kind === Kind.CTS) radio.sendPacket(layout.data(), memory.link);
        else if (frame.kind === Kind.ACK) radio.acknowledge(frame);
        else if (frame.kind === Kind.DATA) {
          radio.deliver(frame);
          radio.send(phase + 1, Kind.ACK, frame.source, frame.value);
        }
      },
      onBusy: overhear,
    };
  },
});
