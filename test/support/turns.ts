import { bit, defineMac, Kind, type Mac, SlotLayout, word } from 'minislot/hal';

export const TWO = { network: 'hidden-terminal', traffic: { rate: 0.3 }, slots: 3000 };

export interface Quirks {
  horizon?: number;
  /** Runs in `create`, and may give the node another turn than its own. */
  boot?(radio): unknown;
  /** Whether to send out of turn, given a packet. */
  barges?(radio): unknown;
  /** Whether to send in the next slot too. */
  keepsAfter?(radio, ack): unknown;
}

/** Two senders take turns on hidden-terminal, which is safe but for the quirks. */
export function turns({ horizon = 1, boot, barges, keepsAfter }: Quirks = {}): Mac {
  return defineMac({
    name: 'turns',
    options: {},
    memory: { turn: word('kept'), more: bit('kept'), spare: word('kept') },
    layout: () => new SlotLayout(0),
    queueHorizon: () => horizon,
    create(radio) {
      const { memory, layout } = radio;
      const mine = boot?.(radio) ?? radio.address >> 1;
      return {
        onSlot() {
          memory.turn ^= 1;
          const mayGo = memory.turn === mine || memory.more;
          memory.more = false;
          if (radio.linkCount > 0 && radio.queueLength(0) > 0 && (mayGo || barges?.(radio)))
            radio.sendPacket(layout.data(), 0);
        },
        onFrame(phase, frame) {
          if (frame.destination !== radio.address) return;
          if (frame.kind === Kind.ACK) {
            radio.acknowledge(frame);
            memory.more = Boolean(keepsAfter?.(radio, frame));
          } else {
            radio.deliver(frame);
            radio.send(phase + 1, Kind.ACK, frame.source, frame.value);
          }
        },
        onTimer() {},
        onBusy() {},
      };
    },
  });
}

/** r1 hears s2, and s2 does not hear r1. */
export const ONE_WAY = {
  links: [
    { from: 's1', to: 'r1' },
    { from: 's2', to: 'r2' },
  ],
  delivery: [{ from: 's2', to: 'r1', ratio: 1 }],
};
