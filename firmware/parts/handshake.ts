// The request and reply of a mini-slot. Steps are those of the paper's node-based algorithm.

import type { Frame } from '../../hal/frame.js';
import { bit, word } from '../../hal/memory.js';
import type { Radio } from '../../hal/radio.js';
import { NO_LINK } from '../../hal/radio.js';
import { Role } from '../../hal/slot-layout.js';

export const handshakeMemory = {
  /** Available as a sender, and as a receiver. Both are set when a slot begins (step 1). */
  AS: bit('slot', true),
  AR: bit('slot', true),
  /** The link for which this node contends. */
  link: word('slot', NO_LINK),
};

type HandshakeRadio = Radio<typeof handshakeMemory>;

/** Step 1: waits for `miniSlot` on behalf of `link`. */
export function contend(radio: HandshakeRadio, link: number, miniSlot: number): void {
  radio.memory.link = link;
  radio.setTimer(radio.layout.request(miniSlot));
}

/** Another node's frame, or a collision, came in a phase with this role. */
export function senseHandshake({ memory }: HandshakeRadio, role: Role): void {
  // Step 2: after another's request, anything sent to this node could collide here.
  if (role === Role.REQUEST) memory.AR = false;
  // Step 3: after another's reply, anything sent by this node could collide there.
  else if (role === Role.REPLY) memory.AS = false;
}

/** Step 4: the backoff has run out. */
export function request(radio: HandshakeRadio, phase: number, kind: number, link: number, value = 0): void {
  if (!radio.memory.AS) return;
  radio.send(phase, kind, radio.peer(link), value);
  withdraw(radio);
}

/** Step 4.1: answers a request for this node. */
export function reply(radio: HandshakeRadio, phase: number, asked: Frame, kind: number, value: number): void {
  if (!radio.memory.AR) return;
  radio.send(phase + 1, kind, asked.source, value);
  withdraw(radio);
}

/** Begins a second round of handshakes in the same slot. */
export function reopen({ memory }: HandshakeRadio): void {
  memory.AS = true;
  memory.AR = true;
}

function withdraw({ memory }: HandshakeRadio): void {
  memory.AS = false;
  memory.AR = false;
}
