import type { GivenUp } from '../../../hal/runtime/packet-queues.js';
import { PacketTags, UNTAGGED } from '../packet-tags.js';
import { refusedIn, type Slot } from '../slot.js';
import { EnergyTally } from './energy.js';
import { sum } from './estimates.js';
import { FlowTally } from './flow-tally.js';
import { Histogram } from './histogram.js';
import type { BrokenInvariant } from './result.js';

/** Sums since the first slot of the first run. */
export interface Checkpoint {
  readonly slots: number;
  readonly queueArea: number;
  readonly acknowledged: number;
  readonly delaySum: number;
  readonly timed: number;
}

const TOTALS = ['slots', 'frames', 'conflictSlots', 'dropped', 'delivered', 'unreceived', 'givenUp'] as const;
const BY_LINK = ['arrived', 'acknowledged', 'activeSlots', 'queueArea', 'finalQueues'] as const;

/** Sums over a stream of slots. A slot costs time for its packets only, and not for idle links. */
export class Tally {
  slots = 0;
  frames = 0;
  conflictSlots = 0;
  dropped = 0;
  delivered = 0;
  /** Packets that firmware acknowledged, though they were never delivered. */
  unreceived = 0;
  givenUp = 0;
  /** One for each run that has ended. They may hold fractions, whose sum depends on the order. */
  readonly counters: Record<string, number>[] = [];
  readonly broken = new Map<string, BrokenInvariant>();
  readonly energy = new EnergyTally();
  readonly flows: FlowTally;
  boards: Slot['boards'];
  readonly delays = new Histogram();
  /** One for each run that has ended. */
  readonly checkpoints: Checkpoint[] = [];
  // The rest are by link.
  readonly arrived: Float64Array;
  readonly acknowledged: Float64Array;
  readonly activeSlots: Float64Array;
  /** The sum of the queue samples, and of the final queues, of the runs that have ended. */
  readonly queueArea: Float64Array;
  readonly finalQueues: Float64Array;
  private readonly queues: Int32Array;
  /** Packets that are delivered, and not yet acknowledged. */
  private readonly awaitingAck: Int32Array;
  private readonly drops: Int32Array;
  private arrivalTimes: PacketTags;
  private run = -1;
  private slotsInRun = 0;
  private delaySum = 0;
  private counts: Record<string, number> | undefined;
  /** The slots of a run in which nothing was counted share one record. */
  private zeros: Slot['counters'];

  constructor(linkCount: number, flowCount: number = 0) {
    this.flows = new FlowTally(flowCount);
    this.arrived = new Float64Array(linkCount);
    this.acknowledged = new Float64Array(linkCount);
    this.activeSlots = new Float64Array(linkCount);
    this.queueArea = new Float64Array(linkCount);
    this.finalQueues = new Float64Array(linkCount);
    this.queues = new Int32Array(linkCount);
    this.awaitingAck = new Int32Array(linkCount);
    this.drops = new Int32Array(linkCount);
    this.arrivalTimes = new PacketTags(linkCount);
  }

  add(slot: Slot): void {
    if (slot.run !== this.run) this.endRun();
    this.run = slot.run;
    // Packets are matched to their arrivals, which takes every slot of a run from its first.
    if (slot.index !== this.slotsInRun) throw gap(slot, this.slotsInRun);
    const { queues, queueArea, drops, awaitingAck, arrivalTimes } = this;
    const now = this.slotsInRun++;
    for (const link of refusedIn(slot)) drops[link]++;
    // A packet is in the samples from its arrival up to its ACK, so it adds the one time less the other.
    for (const link of slot.arrived) {
      this.arrived[link]++;
      if (drops[link] > 0) {
        drops[link]--;
      } else {
        queues[link]++;
        queueArea[link] -= now;
        arrivalTimes.push(link, now);
      }
    }
    for (const link of slot.delivered) awaitingAck[link]++;
    if (slot.givenUp) this.departInOrder(slot.acknowledged, slot.givenUp, now);
    else for (const link of slot.acknowledged) this.acknowledge(link, now);
    if (slot.counters && slot.counters !== this.zeros) this.addCounts(slot.counters);
    if (slot.broken) this.addBroken(slot);
    for (const link of slot.active) this.activeSlots[link]++;
    this.slots++;
    this.frames += slot.frames;
    this.dropped += slot.dropped.length;
    this.delivered += slot.delivered.length;
    if (slot.endToEnd) this.flows.add(slot.endToEnd);
    if (slot.radioTimes) this.energy.add(slot.radioTimes);
    this.boards = slot.boards;
    if (slot.conflict) this.conflictSlots++;
  }

  endRun(): void {
    if (this.slotsInRun === 0) return;
    this.queues.forEach((length, link) => {
      this.queueArea[link] += length * this.slotsInRun;
      this.finalQueues[link] += length;
    });
    this.checkpoints.push({
      slots: this.slots,
      queueArea: sum(this.queueArea),
      acknowledged: sum(this.acknowledged),
      delaySum: this.delaySum,
      timed: this.delays.count,
    });
    if (this.counts) this.counters.push(this.counts);
    this.counts = this.zeros = undefined;
    this.queues.fill(0);
    this.awaitingAck.fill(0);
    this.arrivalTimes = new PacketTags(this.queues.length);
    this.slotsInRun = 0;
  }

  /** Adds later runs, as if their slots had come here. `other` may be a copy from another thread, with no methods. */
  merge(other: Tally): void {
    const before = this.checkpoints.at(-1);
    for (const { slots, queueArea, acknowledged, delaySum, timed } of other.checkpoints) {
      this.checkpoints.push({
        slots: slots + (before?.slots ?? 0),
        queueArea: queueArea + (before?.queueArea ?? 0),
        acknowledged: acknowledged + (before?.acknowledged ?? 0),
        delaySum: delaySum + (before?.delaySum ?? 0),
        timed: timed + (before?.timed ?? 0),
      });
    }
    for (const name of TOTALS) this[name] += other[name];
    for (const name of BY_LINK) for (const [link, value] of other[name].entries()) this[name][link] += value;
    for (const counts of other.counters) this.counters.push(counts);
    for (const [name, later] of other.broken) {
      const { slots = 0, first = later.first } = this.broken.get(name) ?? {};
      this.broken.set(name, { name, slots: slots + later.slots, first });
    }
    this.delaySum += other.delaySum;
    this.delays.merge(other.delays);
    this.flows.merge(other.flows);
    this.energy.merge(other.energy);
  }

  private acknowledge(link: number, now: number): void {
    if (this.awaitingAck[link] > 0) this.awaitingAck[link]--;
    else this.unreceived++;
    this.acknowledged[link]++;
    this.addDelay(this.depart(link, now), now);
  }

  /** Gives the slot in which the packet arrived. */
  private depart(link: number, now: number): number {
    this.queues[link]--;
    this.queueArea[link] += now;
    return this.arrivalTimes.shift(link);
  }

  private departInOrder(acknowledged: readonly number[], givenUp: readonly GivenUp[], now: number): void {
    let done = 0;
    for (const { link, acksBefore, wasDelivered } of givenUp) {
      for (; done < acksBefore; done++) this.acknowledge(acknowledged[done], now);
      if (wasDelivered) this.awaitingAck[link]--;
      this.depart(link, now);
    }
    for (; done < acknowledged.length; done++) this.acknowledge(acknowledged[done], now);
    this.givenUp += givenUp.length;
  }

  private addCounts(counters: Readonly<Record<string, number>>): void {
    if (this.counts) for (const name in counters) this.counts[name] += counters[name];
    else this.counts = { ...counters };
    if (!this.zeros && Object.isFrozen(counters) && Object.values(counters).every((amount) => amount === 0))
      this.zeros = counters;
  }

  private addBroken({ broken = [], run, index }: Slot): void {
    for (const name of broken) {
      const { slots = 0, first = { run: run + 1, slot: index } } = this.broken.get(name) ?? {};
      this.broken.set(name, { name, slots: slots + 1, first });
    }
  }

  private addDelay(arrivalSlot: number, now: number): void {
    if (arrivalSlot === UNTAGGED) return;
    // Packets arrive as a slot begins and are acknowledged as it ends.
    const delay = now - arrivalSlot + 1;
    this.delays.add(delay);
    this.delaySum += delay;
  }
}

function gap({ run, index }: Slot, expected: number): Error {
  return new Error(`summarize needs every slot of a run in order, but run ${run} gave slot ${index} for ${expected}`);
}
