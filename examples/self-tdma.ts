// Self-organizing TDMA. Time is a round of `size` turns, and each node claims a turn that nobody within two hops keeps.
// A slot has the owner's BEACON, then the claims, then any VETO, then the owner's DATA. All nodes start together.
import { BROADCAST, bit, bytes, defineMac, Kind, SlotLayout, word } from 'minislot/hal';

const kinds = { BEACON: 8, CLAIM: 9, VETO: 10 };
const NONE = -1;
const has = (bitmap: Uint8Array, turn: number): boolean => (bitmap[turn >> 3] & (1 << (turn & 7))) !== 0;

export default defineMac({
  name: 'self-tdma',
  options: {
    size: { type: 'integer', default: 16, min: 1, max: 32 },
    // Neighbours must differ in this many low bits of their addresses.
    addressBits: { type: 'integer', default: 4, min: 1, max: 16 },
  },
  memory: {
    turn: word('kept', NONE),
    own: word('kept', NONE),
    // The turns kept within one hop, this node's too, and those that neighbours have reported.
    near: bytes('kept', 4),
    far: bytes('kept', 4),
    claimer: word('slot', NONE),
    isContested: bit('slot'),
  },
  kinds,
  counters: ['claims'],
  invariants: {
    'no two nodes within two hops keep one slot': (nodes) =>
      nodes.every(({ memory: { own }, hears }, self) =>
        hears
          .flatMap((neighbour) => [neighbour, ...nodes[neighbour].hears])
          .every((other) => own === NONE || other === self || nodes[other].memory.own !== own),
      ),
  },
  layout: ({ addressBits }) => new SlotLayout(addressBits + 2, 1, { controlBytes: 4 }),
  queueHorizon: () => 1,
  create(radio, { size, addressBits }) {
    const { memory, layout, address } = radio;
    const vetoPhase = layout.request(addressBits + 1);

    /** A radio cannot hear while it sends. Spelling out the address makes two neighbours differ in some phase. */
    function claim(): void {
      for (let place = 0; place < addressBits; place++)
        radio.send(layout.request(1 + place) + ((address >> place) & 1), kinds.CLAIM, BROADCAST);
      memory.claimer = address;
      radio.count('claims');
      radio.setTimer(vetoPhase + 1);
    }

    function object(phase: number): void {
      if (!memory.isContested && phase < vetoPhase) radio.send(vetoPhase, kinds.VETO, BROADCAST);
      memory.isContested = true;
    }

    function markTurn(): void {
      memory.near[memory.turn >> 3] |= 1 << (memory.turn & 7);
    }

    return {
      onSlot() {
        memory.turn = (memory.turn + 1) % size;
        const isFree = !has(memory.near, memory.turn) && !has(memory.far, memory.turn);
        if (memory.own === NONE && isFree && radio.chance(0.25)) claim();
        if (memory.own !== memory.turn) return;
        radio.send(0, kinds.BEACON, BROADCAST, memory.turn, memory.near);
        if (radio.linkCount === 0) return;
        const link = radio.below(radio.linkCount);
        if (radio.queueLength(link) > 0) radio.sendPacket(layout.data(), link);
      },
      onTimer() {
        if (memory.isContested) return;
        memory.own = memory.turn;
        markTurn();
        radio.log(`keeps turn ${memory.own}`);
      },
      onFrame(phase, frame) {
        if (frame.kind === kinds.BEACON) {
          markTurn();
          for (const [index, byte] of frame.payload.entries()) memory.far[index] |= byte;
        } else if (frame.kind === kinds.CLAIM) {
          if (memory.claimer === NONE) memory.claimer = frame.source;
          if (memory.claimer !== frame.source || has(memory.near, memory.turn)) object(phase);
        } else if (frame.kind === kinds.VETO) {
          object(phase);
        } else if (frame.destination === address && frame.kind === Kind.ACK) {
          radio.acknowledge(frame);
        } else if (frame.destination === address) {
          radio.deliver(frame);
          radio.send(phase + 1, Kind.ACK, frame.source, frame.value);
        }
      },
      onBusy: object,
    };
  },
});
