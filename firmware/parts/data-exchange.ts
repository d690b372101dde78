// The DATA and ACK pairs that end a slot.
import { type Frame, Kind } from '../../hal/frame.js';
import type { OptionSpecs } from '../../hal/options.js';
import type { Radio } from '../../hal/radio.js';

export const burstOption = {
  /** DATA and ACK pairs in a slot. More of them spread the cost of the mini-slots. */
  burst: { type: 'integer', default: 1, min: 1, max: 256 },
} as const satisfies OptionSpecs;

/** Sends in a data phase, and asks for a timer in the next one while the slot and the queue last. */
export function sendData(radio: Radio, phase: number, link: number): void {
  if (radio.queueLength(link) > 0) {
    radio.sendPacket(phase, link);
    if (phase + 2 < radio.layout.phaseCount) radio.setTimer(phase + 2);
  } else if (phase === radio.layout.data()) {
    // Neighbours would take silence for a free channel, and start too.
    radio.send(phase, Kind.HOLD, radio.peer(link));
  }
}

/** Answers DATA or HOLD for this node. */
export function receiveData(radio: Radio, phase: number, frame: Frame): void {
  if (frame.kind === Kind.DATA) radio.deliver(frame);
  radio.send(phase + 1, Kind.ACK, frame.source, frame.value);
}
