// The Markov chain of Q-CSMA: which link is active, what was sensed, and the decision that changes it.
import type { Frame } from '../../hal/frame.js';
import { bit, word } from '../../hal/memory.js';
import type { OptionSpecs } from '../../hal/options.js';
import type { Radio } from '../../hal/radio.js';
import { NO_LINK } from '../../hal/radio.js';
import { activationProbability, type WeightOptions } from './weight.js';

export const activationMemory = {
  /** This node is an end of an active link. */
  ACT: bit('kept'),
  /** A neighbour is an active sender, or an active receiver. */
  NS: bit('kept'),
  NR: bit('kept'),
  /** The same three, as the slot before left them. */
  lastACT: bit('slot'),
  lastNS: bit('slot'),
  lastNR: bit('slot'),
  /** The link on which this node is the active sender. It can be only one. */
  active: word('kept', NO_LINK),
  /** Slots in a row in which the active link got no ACK. */
  missed: word('kept'),
};

export const releaseOption = {
  /** Gives a link up after this many slots in a row with no ACK; 0 never does. */
  release: { type: 'integer', default: 3, min: 0, max: 1000 },
} as const satisfies OptionSpecs;

type ActivationRadio = Radio<typeof activationMemory>;

const REPORT_ACT = 1;
const REPORT_NS = 2;

/** Sets aside what the last slot sensed, and releases a link whose ACKs have stopped. */
export function beginSensing(radio: ActivationRadio, release: number): void {
  const { memory } = radio;
  memory.lastACT = memory.ACT;
  memory.lastNS = memory.NS;
  memory.lastNR = memory.NR;
  memory.ACT = false;
  memory.NS = false;
  memory.NR = false;
  // Two conflicting links that have failed to sense each other would otherwise stay on together.
  if (release > 0 && memory.missed >= release) deactivate(radio);
}

/** Step 4.1: what a CTD tells the sender. */
export function receiverReport({ memory }: ActivationRadio): number {
  return (memory.lastACT ? REPORT_ACT : 0) | (memory.lastNS ? REPORT_NS : 0);
}

/** Step 4.2: `link` is in the decision schedule. */
export function decide(radio: ActivationRadio, options: WeightOptions, link: number, ctd: Frame): void {
  const { memory } = radio;
  const wasActive = memory.active === link;
  if (!wasActive && (memory.lastACT || memory.lastNR || ctd.value !== 0)) return;
  if (radio.chance(activationProbability(options, link, radio.queueLength(link)))) memory.active = link;
  else deactivate(radio);
}

export function deactivate({ memory }: ActivationRadio): void {
  memory.active = NO_LINK;
  memory.missed = 0;
}

/** Silence raises no interrupt, so a miss is counted beforehand and `confirmAck` takes it back. */
export function expectAck({ memory }: ActivationRadio, release: number): void {
  if (release > 0) memory.missed++;
}

export function confirmAck({ memory }: ActivationRadio): void {
  memory.missed = 0;
}
