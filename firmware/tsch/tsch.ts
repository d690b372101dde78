// Time-slotted channel hopping. A cell is a timeslot of the slotframe, with an offset into the hopping sequence.
import {
  bytes,
  defineMac,
  type Firmware,
  type Frame,
  Kind,
  type Mac,
  NO_LINK,
  type Radio,
  SlotLayout,
  word,
} from '../../hal/index.js';
import { receiveData } from '../parts/data-exchange.js';
import { attendBeacons, BEACON, NOT_JOINED, onBeacon, timeMemory } from './beacons.js';
import { type TschOptions, tschOptions } from './options.js';

export const BYTES_PER_LINK = 3;
const [DATA_PHASE, ACK_PHASE] = [0, 1];

const nodeMemory = {
  ...timeMemory,
  /** The link whose ACK has not come. */
  unanswered: word('kept', NO_LINK),
  lastLink: word('kept'),
};

/** By link: how far its backoff exponent is above `minBe`, the cells that it still lets pass, and its packet's failures. */
type TschMemory = typeof nodeMemory & Record<'doublings' | 'waits' | 'failures', ReturnType<typeof bytes>>;

class Tsch implements Firmware {
  private readonly period: number;
  private readonly isMinimal: boolean;
  private readonly ownTimeslot: number;
  /** By link. */
  private readonly peerTimeslots: readonly number[];

  constructor(
    private readonly radio: Radio<TschMemory>,
    private readonly options: TschOptions,
  ) {
    const { slotframe, beacons, hopping, schedule } = options;
    this.period = slotframe * hopping.length * Math.max(1, beacons);
    this.isMinimal = schedule === 'minimal';
    this.ownTimeslot = this.timeslotOf(radio.address);
    this.peerTimeslots = Array.from({ length: radio.linkCount }, (_, link) => this.timeslotOf(radio.peer(link)));
    radio.memory.asn = this.period - 1;
    if (beacons === 0 || radio.address === 0) radio.memory.depth = 0;
  }

  onSlot(): void {
    const { radio, options } = this;
    const { memory } = radio;
    memory.asn = memory.asn + 1 === this.period ? 0 : memory.asn + 1;
    // Silence calls no handler, so a missing ACK shows only now.
    if (memory.unanswered !== NO_LINK) this.onNoAck(memory.unanswered);
    if (options.beacons > 0 && attendBeacons(radio, options)) return;
    const timeslot = memory.asn % options.slotframe;
    const link = this.hasCellIn(timeslot) ? this.readyLink(timeslot) : NO_LINK;
    if (link !== NO_LINK) {
      this.tuneToCellOf(radio.peer(link));
      radio.sendPacket(DATA_PHASE, link);
      radio.count('attempts');
      memory.unanswered = memory.lastLink = link;
    } else if (timeslot === this.ownTimeslot) {
      this.tuneToCellOf(radio.address);
      radio.setTimer(ACK_PHASE);
    } else {
      radio.sleep();
    }
  }

  /** Only a sender has anything to hear in the ack phase. */
  onTimer(): void {
    this.radio.sleep();
  }

  onFrame(phase: number, frame: Frame): void {
    const { radio } = this;
    const { memory } = radio;
    if (frame.kind === BEACON) onBeacon(radio, frame);
    if (frame.destination !== radio.address || memory.depth === NOT_JOINED) return;
    if (frame.source === memory.timeSource) radio.sync(frame);
    if (frame.kind === Kind.DATA) {
      receiveData(radio, phase, frame);
    } else if (radio.acknowledge(frame)) {
      memory.doublings[memory.unanswered] = memory.failures[memory.unanswered] = 0;
      memory.unanswered = NO_LINK;
    }
  }

  /** There is no carrier sense. */
  onBusy(): void {}

  private timeslotOf(listener: number): number {
    return this.isMinimal ? 0 : listener % this.options.slotframe;
  }

  private tuneToCellOf(listener: number): void {
    const { hopping } = this.options;
    this.radio.tune(hopping[(this.radio.memory.asn + (this.isMinimal ? 0 : listener)) % hopping.length]);
  }

  private hasCellIn(timeslot: number): boolean {
    const { peerTimeslots } = this;
    for (let link = 0; link < peerTimeslots.length; link++) if (peerTimeslots[link] === timeslot) return true;
    return false;
  }

  /** Counts down each link whose cell this is. Those that are ready to send take turns. */
  private readyLink(timeslot: number): number {
    const { radio } = this;
    const { waits, lastLink } = radio.memory;
    let ready = NO_LINK;
    for (let link = 0; link < radio.linkCount; link++) {
      if (timeslot !== this.peerTimeslots[link]) continue;
      if (waits[link] > 0) waits[link]--;
      else if ((ready === NO_LINK || (ready <= lastLink && link > lastLink)) && radio.queueLength(link) > 0)
        ready = link;
    }
    return ready;
  }

  private onNoAck(link: number): void {
    const { radio } = this;
    const { doublings, waits, failures } = radio.memory;
    const { minBe, maxBe, retries } = this.options;
    radio.memory.unanswered = NO_LINK;
    doublings[link] = Math.min(doublings[link] + 1, maxBe - minBe);
    waits[link] = radio.below(1 << (minBe + doublings[link]));
    if (failures[link]++ < retries) return;
    failures[link] = 0;
    radio.drop(link);
  }
}

export function tschFor(mostLinks: number): Mac<typeof tschOptions, TschMemory> {
  const byLink = bytes('kept', mostLinks);
  return defineMac({
    name: 'tsch',
    options: tschOptions,
    memory: { ...nodeMemory, doublings: byLink, waits: byLink, failures: byLink },
    kinds: { BEACON },
    counters: ['attempts', 'joins', 'leaves'],
    queueHorizon: () => 1,
    layout: () => new SlotLayout(0, 1, { slotUs: 10_000 }),
    create: (radio, options) => new Tsch(radio, options),
  });
}
