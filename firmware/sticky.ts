// Sticky: a link that won keeps the channel with a probability that grows with its queue, as in Q-CSMA, and rounds of
// handshakes fill the gaps, longest queues first.
import {
  bit,
  defineMac,
  type Firmware,
  type Frame,
  Kind,
  NO_LINK,
  type Options,
  type Radio,
  SlotLayout,
  word,
  words,
} from '../hal/index.js';
import { windowOption } from './parts/backoff.js';
import { burstOption, receiveData, sendData } from './parts/data-exchange.js';
import { contend, handshakeMemory, reopen, reply, request, senseHandshake } from './parts/handshake.js';

const REFUSE = 8;
const MAX_ROUNDS = 16;
const MAX_VALUE = 255;

const stickyOptions = {
  /** A link is kept from this many slots before, so that as many schedules take turns. */
  depth: { type: 'integer', default: 32, min: 1, max: 256 },
  rounds: { type: 'integer', default: 6, min: 1, max: MAX_ROUNDS },
  /** Mini-slots for contention in each round. */
  window: windowOption(3),
  /** The shortest queue that may contend in the first round. Each later round admits one packet less. */
  firstLength: { type: 'integer', default: 4, min: 1, max: 1000 },
  /** Handshakes carry queue lengths, and a link gives way to longer queues nearby. */
  shareLengths: { type: 'flag', default: false },
  ...burstOption,
} as const;

const stickyMemory = {
  ...handshakeMemory,
  /** The link on which this node got an ACK. */
  won: word('kept', NO_LINK),
  /** The link that is on in this slot. */
  on: word('slot', NO_LINK),
  /** As this round's announcement left them: an end of a link that is on; next to its sender. */
  ACT: bit('slot'),
  NS: bit('slot'),
  /** The phase with which the round began that those bits are of. */
  roundStart: word('slot'),
  /** The links that were refused in this slot. There is at most one in a round. */
  refused: words('slot', MAX_ROUNDS),
  refusals: word('slot'),
  /** With `shareLengths`: the longest queue heard of in this slot, and in the slot that this one continues. */
  longestHeard: word('kept'),
  rival: word('slot'),
};

class Sticky implements Firmware {
  private readonly roundPhases: number;

  constructor(
    private readonly radio: Radio<typeof stickyMemory>,
    private readonly options: Options<typeof stickyOptions>,
  ) {
    this.roundPhases = radio.layout.request(1 + options.window);
  }

  /** Keep. The links that stay were part of one schedule, so they need no handshake. */
  onSlot(): void {
    const { radio } = this;
    const { memory } = radio;
    memory.rival = memory.longestHeard;
    memory.longestHeard = 0;
    if (memory.won !== NO_LINK) {
      if (radio.chance(this.keepChance(radio.queueLength(memory.won)))) this.turnOn(memory.won);
      memory.won = NO_LINK;
    }
    if (radio.linkCount > 0) radio.setTimer(0);
  }

  onTimer(phase: number): void {
    const { radio } = this;
    this.enter(phase);
    if (phase >= radio.layout.data()) sendData(radio, phase, radio.memory.on);
    else if (phase === radio.memory.roundStart) this.beginRound(phase);
    else this.ask(phase, Kind.RTS, radio.memory.link);
  }

  onFrame(phase: number, frame: Frame): void {
    const { memory } = this.radio;
    this.enter(phase);
    if (frame.value > memory.longestHeard && phase < this.radio.layout.data()) memory.longestHeard = frame.value;
    if (frame.destination === this.radio.address) this.onOwnFrame(phase, frame);
    // Nobody will receive DATA because of a refusal, so it bars no sender.
    else if (frame.kind !== REFUSE) this.onBusy(phase);
  }

  onBusy(phase: number): void {
    const { radio } = this;
    const { memory } = radio;
    this.enter(phase);
    senseHandshake(radio, radio.layout.roleOf(phase));
    if (phase === memory.roundStart) memory.NS = true;
  }

  /** Each round senses afresh, which undoes all blocking by requests that failed. */
  private enter(phase: number): void {
    const { radio, roundPhases } = this;
    const { memory } = radio;
    if (phase < memory.roundStart + roundPhases || phase >= radio.layout.data()) return;
    memory.roundStart = phase - (phase % roundPhases);
    memory.ACT = memory.NS = false;
    reopen(radio);
  }

  /** Announce, or else contend. */
  private beginRound(phase: number): void {
    const { radio, options, roundPhases } = this;
    const { memory } = radio;
    if (phase + roundPhases < radio.layout.data()) radio.setTimer(phase + roundPhases);
    if (memory.on !== NO_LINK) {
      memory.ACT = true;
      this.ask(phase, Kind.RESV, memory.on);
      return;
    }
    const link = this.pickLink(this.leastLength(phase / roundPhases));
    if (link !== NO_LINK) contend(radio, link, phase / 2 + 1 + radio.below(options.window));
  }

  private onOwnFrame(phase: number, frame: Frame): void {
    const { radio } = this;
    const { memory } = radio;
    switch (frame.kind) {
      case Kind.RESV:
        memory.ACT = true;
        if (phase === memory.roundStart) reply(radio, phase, frame, Kind.RESV, frame.value);
        break;
      case Kind.RTS:
        if (memory.ACT || memory.NS) this.refuse(phase, frame);
        else reply(radio, phase, frame, Kind.CTS, frame.value);
        break;
      case Kind.CTS:
        this.turnOn(memory.link);
        break;
      case REFUSE:
        memory.refused[memory.refusals++] = memory.link;
        break;
      case Kind.ACK:
        radio.acknowledge(frame);
        memory.won = memory.on;
        break;
      default:
        receiveData(radio, phase, frame);
    }
  }

  /** The constants with `shareLengths`, here and in `leastLength`, come from a search on the grid and the ring. */
  private keepChance(length: number): number {
    if (!this.options.shareLengths) return length / (length + 1);
    return length ** 3 / (length ** 3 + 4 + 0.05 * this.radio.memory.rival ** 3);
  }

  /** The shortest queue that may contend in this round. The rival's share falls to nothing after 60% of the rounds. */
  private leastLength(round: number): number {
    const { firstLength, rounds } = this.options;
    const share = 0.5 * (1 - round / Math.max(1, 0.6 * rounds));
    return Math.max(1, firstLength - round, Math.floor(share * this.radio.memory.rival));
  }

  private ask(phase: number, kind: number, link: number): void {
    const { radio } = this;
    request(radio, phase, kind, link, this.options.shareLengths ? Math.min(MAX_VALUE, radio.queueLength(link)) : 0);
  }

  private refuse(phase: number, asked: Frame): void {
    this.radio.send(phase + 1, REFUSE, asked.source);
    // While it sends, it cannot hear a neighbour's CTS.
    this.radio.memory.AS = false;
  }

  private turnOn(link: number): void {
    this.radio.memory.on = link;
    this.radio.setTimer(this.radio.layout.data());
  }

  /** The longest queue of at least that length that has not been refused, ties at random, or `NO_LINK`. */
  private pickLink(least: number): number {
    const { radio } = this;
    let longest = least;
    let ties = 0;
    for (let link = 0; link < radio.linkCount; link++) {
      const length = this.openLength(link);
      if (length < longest) continue;
      ties = length > longest ? 1 : ties + 1;
      longest = length;
    }
    if (ties === 0) return NO_LINK;
    for (let link = 0, skip = radio.below(ties); ; link++)
      if (this.openLength(link) === longest && skip-- === 0) return link;
  }

  private openLength(link: number): number {
    const { refused, refusals } = this.radio.memory;
    for (let index = 0; index < refusals; index++) if (refused[index] === link) return 0;
    return this.radio.queueLength(link);
  }
}

export const sticky = defineMac({
  name: 'sticky',
  options: stickyOptions,
  memory: stickyMemory,
  kinds: { REFUSE },
  depth: ({ depth }) => depth,
  queueHorizon: ({ firstLength, shareLengths }) => Math.max(firstLength, shareLengths ? MAX_VALUE : 0),
  layout: ({ rounds, window, burst }) => new SlotLayout(rounds * (1 + window), burst),
  create: (radio, options) => new Sticky(radio, options),
});
