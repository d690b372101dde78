import { BROADCAST, type Frame, Kind, MAX_KIND, MAX_VALUE } from '../frame.js';
import type { Memory } from '../memory.js';
import type { Radio } from '../radio.js';
import { NO_LINK } from '../radio.js';
import { Role, type SlotLayout } from '../slot-layout.js';
import type { Adjacency } from './adjacency.js';
import type { Agenda } from './agenda.js';
import type { LinkTable } from './link-table.js';
import { type PackedFrame, packFrame } from './packed-frame.js';
import type { PacketQueues } from './packet-queues.js';
import type { RandomSource } from './random.js';
import type { SleepTable } from './sleep-table.js';

export interface RadioParts {
  readonly layout: SlotLayout;
  readonly links: LinkTable;
  /** The nodes that each node may address. */
  readonly peers: Adjacency;
  readonly queues: PacketQueues;
  readonly memories: readonly Memory[];
  readonly random: RandomSource;
  readonly agenda: Agenda;
  readonly sleepers: SleepTable;
}

/**
 * The `Radio` of whichever node is selected. One object serves all nodes, whose state lies in flat arrays.
 * Messages are built in methods of their own, which keeps the others small enough to be inlined.
 */
export class SlottedRadio implements Radio {
  address = 0;
  /** A field, because the optimizer does not inline a getter here, and firmware reads it in loops. */
  linkCount = 0;
  /** The earliest phases for which a timer and a frame can still be set. */
  earliestTimer = 0;
  earliestFrame = 0;
  readonly layout: SlotLayout;
  memory: Memory;
  private readonly linkCounts: Int32Array;
  private readonly links: LinkTable;
  private readonly peers: Adjacency;
  private readonly queues: PacketQueues;
  private readonly memories: readonly Memory[];
  private readonly random: RandomSource;
  private readonly agenda: Agenda;
  private readonly sleepers: SleepTable;

  constructor(parts: RadioParts) {
    this.layout = parts.layout;
    this.memory = parts.memories[0];
    this.links = parts.links;
    const { starts } = parts.links.outgoing;
    this.linkCounts = starts.subarray(1).map((end, node) => end - starts[node]);
    this.peers = parts.peers;
    this.queues = parts.queues;
    this.memories = parts.memories;
    this.random = parts.random;
    this.agenda = parts.agenda;
    this.sleepers = parts.sleepers;
  }

  select(node: number): void {
    this.address = node;
    this.memory = this.memories[node];
    this.linkCount = this.linkCounts[node];
  }

  setTimer(phase: number): void {
    if (!isWithin(phase, this.earliestTimer, this.layout.phaseCount)) throw this.badPhase('set a timer for', phase);
    this.agenda.addTimer(phase, this.address);
  }

  send(phase: number, kind: number, destination: number, value: number = 0): void {
    if (!isWithin(kind, Kind.DATA + 1, MAX_KIND + 1)) throw badKind(kind);
    if (!isWithin(value, 0, MAX_VALUE + 1)) throw badArgument('a frame value', value, 0, MAX_VALUE);
    if (!this.isPeer(destination)) throw unknownPeer(destination);
    this.schedule(phase, packFrame(kind, destination, value));
  }

  sendPacket(phase: number, link: number): void {
    const id = this.idOf(link);
    if (this.queues.lengthOf(id) === 0) throw new Error(`cannot send a packet: the queue of link ${link} is empty`);
    if (this.layout.roleOf(phase) !== Role.DATA) throw new Error(`cannot send a packet: ${phase} is no data phase`);
    this.schedule(phase, packFrame(Kind.DATA, this.links.to[id], this.queues.sequences[id]));
  }

  sleep(untilPhase: number = this.layout.phaseCount): void {
    if (!isWithin(untilPhase, this.earliestFrame, this.layout.phaseCount + 1))
      throw this.badPhase('sleep until', untilPhase);
    this.sleepers.add(this.address, this.earliestFrame, untilPhase);
  }

  deliver(data: Frame): boolean {
    const isOurs = data.kind === Kind.DATA && data.destination === this.address;
    const id = isOurs ? this.links.between(data.source, this.address) : NO_LINK;
    if (id === NO_LINK) throw new Error('deliver takes a DATA frame that is addressed to this node');
    return this.queues.deliver(id, data.value);
  }

  acknowledge(ack: Frame): boolean {
    if (ack.destination !== this.address) throw new Error('acknowledge takes a frame that is addressed to this node');
    const id = this.links.between(this.address, ack.source);
    return id !== NO_LINK && this.queues.acknowledge(id, ack.value);
  }

  peer(link: number): number {
    return this.links.to[this.idOf(link)];
  }

  queueLength(link: number): number {
    return this.queues.lengthOf(this.idOf(link));
  }

  below(bound: number): number {
    if (!isWithin(bound, 1, 2 ** 31)) throw badArgument('the bound of below', bound, 1, 2 ** 31 - 1);
    return this.random.below(this.address, bound);
  }

  chance(probability: number): boolean {
    if (!(probability >= 0 && probability <= 1)) throw new Error(`chance takes 0 to 1, not ${probability}`);
    return this.random.chance(this.address, probability);
  }

  private idOf(link: number): number {
    if (!isWithin(link, 0, this.linkCount)) throw this.badLink(link);
    const { starts, items } = this.links.outgoing;
    return items[starts[this.address] + link];
  }

  private isPeer(destination: number): boolean {
    const { starts, items } = this.peers;
    for (let i = starts[this.address], end = starts[this.address + 1]; i < end; i++) {
      if (items[i] === destination) return true;
    }
    return destination === BROADCAST;
  }

  private schedule(phase: number, frame: PackedFrame): void {
    if (!isWithin(phase, this.earliestFrame, this.layout.phaseCount)) throw this.badPhase('send in', phase);
    if (!this.agenda.addFrame(phase, this.address, frame)) throw new Error(`cannot send two frames in phase ${phase}`);
  }

  private badPhase(action: string, phase: number): Error {
    const { phaseCount } = this.layout;
    const reason = isWithin(phase, 0, phaseCount) ? 'it has already begun' : `a slot has phases 0 to ${phaseCount - 1}`;
    return new Error(`cannot ${action} phase ${phase}: ${reason}`);
  }

  private badLink(link: number): Error {
    return new Error(`there is no link ${link}: this node sends on ${this.linkCount}, counted from 0`);
  }
}

function isWithin(value: number, first: number, end: number): boolean {
  return (value | 0) === value && value >= first && value < end;
}

function badArgument(what: string, value: number, min: number, max: number): Error {
  return new Error(`${what} is a whole number from ${min} to ${max}, not ${value}`);
}

function badKind(kind: number): Error {
  return kind === Kind.DATA
    ? new Error('DATA is sent with sendPacket')
    : badArgument('a frame kind', kind, 1, MAX_KIND);
}

function unknownPeer(destination: number): Error {
  return new Error(`cannot send to unknown peer ${destination}: use peer(link), a frame's source or BROADCAST`);
}
