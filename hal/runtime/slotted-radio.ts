import { BROADCAST, type FrameHead, Kind, MAX_KIND, MAX_VALUE } from '../frame.js';
import type { Memory } from '../memory.js';
import type { Radio } from '../radio.js';
import { NO_LINK } from '../radio.js';
import { Role, type SlotLayout } from '../slot-layout.js';
import type { Adjacency } from './adjacency.js';
import type { Agenda } from './agenda.js';
import type { Air } from './air.js';
import type { LinkTable } from './link-table.js';
import { type PackedFrame, packFrame } from './packed-frame.js';
import type { PacketQueues } from './packet-queues.js';
import type { RandomSource } from './random.js';
import type { Reports } from './reports.js';
import type { SleepTable } from './sleep-table.js';
import { SETTING_NAMES, Setting } from './tuner.js';

export interface RadioLimits {
  /** The length of a packet, which is the room in a data phase. */
  readonly packetBytes: number;
  readonly channels: ReadonlySet<number>;
  /** Says which those are, as in "802.15.4 has 11 to 26". */
  readonly channelsText: string;
}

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
  readonly air: Air;
  readonly reports: Reports;
  readonly limits: RadioLimits;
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
  private readonly air: Air;
  private readonly reports: Reports;
  private readonly limits: RadioLimits;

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
    this.air = parts.air;
    this.reports = parts.reports;
    this.limits = parts.limits;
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

  send(phase: number, kind: number, destination: number, value: number = 0, payload?: Uint8Array): void {
    if (!isWithin(kind, Kind.DATA + 1, MAX_KIND + 1)) throw badKind(kind);
    if (!isWithin(value, 0, MAX_VALUE + 1)) throw badArgument('a frame value', value, 0, MAX_VALUE);
    if (!this.isPeer(destination)) throw unknownPeer(destination);
    const frame = packFrame(kind, destination, value);
    this.schedule(phase, payload === undefined ? frame : this.withPayload(phase, frame, payload));
  }

  sendPacket(phase: number, link: number, payload?: Uint8Array): void {
    const id = this.idOf(link);
    if (this.queues.lengthOf(id) === 0) throw new Error(`cannot send a packet: the queue of link ${link} is empty`);
    if (this.layout.roleOf(phase) !== Role.DATA) throw new Error(`cannot send a packet: ${phase} is no data phase`);
    const frame = packFrame(Kind.DATA, this.links.to[id], this.queues.sequences[id]);
    this.schedule(phase, payload === undefined ? frame : this.withPayload(phase, frame, payload));
  }

  sleep(untilPhase: number = this.layout.phaseCount): void {
    if (!isWithin(untilPhase, this.earliestFrame, this.layout.phaseCount + 1))
      throw this.badPhase('sleep until', untilPhase);
    this.sleepers.add(this.address, this.earliestFrame, untilPhase);
  }

  tune(channel: number): void {
    if (!this.limits.channels.has(channel))
      throw new Error(`there is no channel ${channel}: ${this.limits.channelsText}`);
    this.set(Setting.TUNE, channel);
  }

  sync(frame: FrameHead): void {
    if (!(frame?.source >= 0) || this.air.observed[this.address] !== frame.source)
      throw new Error("sync takes a neighbour's frame, in the handler that has just received it");
    this.set(Setting.SYNC, frame.source);
  }

  scan(): void {
    this.set(Setting.SCAN, 0);
  }

  deliver(data: FrameHead): boolean {
    const isOurs = data.kind === Kind.DATA && data.destination === this.address;
    const id = isOurs ? this.links.between(data.source, this.address) : NO_LINK;
    if (id === NO_LINK) throw new Error('deliver takes a DATA frame that is addressed to this node');
    return this.queues.deliver(id, data.value);
  }

  acknowledge(ack: FrameHead): boolean {
    if (ack.destination !== this.address) throw new Error('acknowledge takes a frame that is addressed to this node');
    const id = this.links.between(this.address, ack.source);
    return id !== NO_LINK && this.queues.acknowledge(id, ack.value);
  }

  drop(link: number): void {
    if (!this.queues.drop(this.idOf(link))) throw new Error(`cannot drop a packet: the queue of link ${link} is empty`);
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

  count(name: string, amount: number = 1): void {
    this.reports.count(name, amount);
  }

  log(text: string): void {
    this.reports.log(this.address, this.air.phase, text);
  }

  private set(what: number, value: number): void {
    if (this.air.phase < 0 && this.earliestFrame > 0)
      throw new Error(
        `cannot ${SETTING_NAMES[what]} before the first slot: it holds for one slot only. Do it in onSlot`,
      );
    this.air.tuner.set(this.address, this.earliestFrame, what, value);
  }

  private withPayload(phase: number, frame: PackedFrame, payload: Uint8Array): PackedFrame {
    if (!(payload instanceof Uint8Array)) throw new Error('a payload is a Uint8Array');
    const isData = this.layout.roleOf(phase) === Role.DATA;
    const room = isData ? this.limits.packetBytes : this.layout.controlBytes;
    if (payload.length <= room) return this.air.withPayload(phase, this.address, frame, payload);
    const remedy = isData ? 'traffic.payloadBytes' : "the layout's controlBytes";
    throw new Error(
      `a payload of ${payload.length} bytes does not fit phase ${phase}, which has room for ${room}. Shorten it, or raise ${remedy}`,
    );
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
