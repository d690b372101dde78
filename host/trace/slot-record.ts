// The content of a chunk of slots. docs/traces.md lays it out.

import { Parser } from 'binary-parser';
import { BROADCAST, type FrameHead, Kind, MAX_KIND } from '../../hal/frame.js';
import { BUSY } from '../../hal/runtime/air.js';
import type { Nap } from '../../hal/runtime/sleep-table.js';
import { type RadioSetting, SETTING_NAMES, Setting } from '../../hal/runtime/tuner.js';
import { UPSET_KINDS, type Upset } from '../../hal/runtime/upset.js';
import { Role } from '../../hal/slot-layout.js';
import type { Carried } from '../engine/phase-event.js';
import type { SlotEvents } from '../engine/slot.js';
import { BEFORE_PHASES } from '../engine/slot-stepper.js';
import { pairKey } from '../scenario/network/network.js';
import type { Scenario } from '../scenario/scenario.js';
import type { TraceHeader } from './header.js';
import { NO_TABLES, readTables, type SlotTables } from './slot-tables.js';

/** The result of `below`, or of `chance` as 0 or 1. */
export interface Draw {
  readonly node: number;
  readonly value: number;
}

export interface MemoryChange {
  readonly node: number;
  readonly word: number;
  readonly value: number;
}

/** The start of a slot, or a phase in which a frame was sent or a memory changed. */
export interface Step extends Carried {
  /** From the start of the trace. */
  readonly timeUs: number;
  readonly changes: readonly MemoryChange[];
}

export interface SlotRecord extends SlotEvents {
  readonly steps: readonly Step[];
  /** Firmware threw in the last step. */
  readonly isUnfinished: boolean;
  /** The duplicate filter of each link in `delivered`, as the slot left it. */
  readonly filters: readonly number[];
  readonly linkBits: readonly number[];
  readonly upsets: readonly Upset[];
  readonly draws: readonly Draw[];
  /** Version 1 has none. */
  readonly naps: readonly Nap[];
  readonly settings: readonly RadioSetting[];
}

export const SlotFlag = { CONFLICT: 1, UNFINISHED: 2 } as const;
export const LINK_LISTS = ['arrived', 'dropped', 'delivered', 'acknowledged', 'active'] as const;
/** In the place of a phase or a sender. */
export const NONE = 0xffff;

/** A checkpoint is 32-bit words: three for each link, the memories, a depth's history, and the power-on state. */
export function checkpointWords({ version, network, firmware: { rowLength, depth } }: TraceHeader): number {
  const copies = 1 + (depth > 1 ? depth : 0) + Number(hasPowerOn(version, depth));
  return 3 * network.links.length + network.nodes.length * rowLength * copies;
}

/** A reader needs the power-on state only to follow a reboot in the history. */
export function hasPowerOn(version: number, depth: number): boolean {
  return version > 1 && depth > 1;
}

type Writable<Fields> = { -readonly [Key in keyof Fields]: Fields[Key] };
type RawStep = Writable<Omit<Step, 'heard'>> & { heard: { node: number; source: number }[] };
type RawSlot = Writable<Omit<SlotRecord, 'steps'>> & {
  steps: RawStep[];
  flags: number;
  rawUpsets: { kind: number; node: number; cell: number }[];
  end: number;
};

function counted(
  parser: Parser,
  name: string,
  type: Parser | string,
  count: 'uint16le' | 'uint32le' = 'uint32le',
): Parser {
  return parser[count](`${name}Count`).array(name, { type, length: `${name}Count` });
}

function slotParser({ version, boards, firmware, network }: TraceHeader): Parser {
  const step = new Parser().uint16le('phase');
  if (boards) step.doublele('timeUs');
  const frame = new Parser().uint16le('source').uint16le('destination').uint8('value').uint8('kind');
  counted(step, 'frames', frame, 'uint16le');
  counted(step, 'heard', new Parser().uint16le('node').uint16le('source'), 'uint16le');
  counted(step, 'changes', new Parser().uint16le('node')[version > 1 ? 'uint16le' : 'uint8']('word').int32le('value'));
  const slot = counted(new Parser(), 'steps', step, 'uint16le').uint8('flags');
  for (const name of LINK_LISTS) counted(slot, name, 'uint32le');
  const bitCount = firmware.linkBits.length * network.links.length;
  slot.array('filters', { type: 'uint8', length: 'deliveredCount' });
  if (bitCount > 0) slot.array('linkBits', { type: 'uint8', length: bitCount });
  counted(slot, 'rawUpsets', new Parser().uint8('kind').uint16le('node').uint16le('cell'));
  counted(slot, 'draws', new Parser().uint16le('node').uint32le('value'));
  return slot.saveOffset('end');
}

/** Reads slots, and checks every number that will be used as an index. */
export class SlotReader {
  private readonly parser: Parser;
  private readonly rowLength: number;

  constructor(
    private readonly header: TraceHeader,
    private readonly scenario: Scenario,
  ) {
    this.parser = slotParser(header);
    this.rowLength = header.firmware.rowLength;
  }

  /** Gives the slot at the start of `bytes` with its length, or nothing if it is malformed. */
  read(bytes: Buffer, run: number, index: number): [SlotRecord, number] | undefined {
    let slot: RawSlot;
    let tables = NO_TABLES;
    try {
      slot = this.parser.parse(bytes);
      if (this.header.version > 1) [tables, slot.end] = readTables(bytes, slot.end);
    } catch (error) {
      if (error instanceof RangeError) return undefined;
      throw error;
    }
    const { header, scenario } = this;
    const startUs = (run * scenario.slots + index) * scenario.slotUs;
    for (const step of slot.steps) {
      if (step.phase === NONE) step.phase = BEFORE_PHASES;
      step.timeUs ??= startUs + (step.phase === BEFORE_PHASES ? 0 : scenario.timing.startsUs[step.phase]);
      for (const heard of step.heard) if (heard.source === NONE) heard.source = BUSY;
    }
    slot.run = run;
    slot.index = index;
    slot.conflict = (slot.flags & SlotFlag.CONFLICT) !== 0;
    slot.isUnfinished = (slot.flags & SlotFlag.UNFINISHED) !== 0;
    slot.linkBits ??= [];
    slot.upsets = slot.rawUpsets.map(({ kind, node, cell }) => ({
      kind: UPSET_KINDS[kind],
      node,
      bit: header.firmware.cells[cell]?.name,
    }));
    if (!this.isSound(slot) || (tables !== NO_TABLES && !this.areSound(slot, tables))) return undefined;
    this.addTables(slot, tables);
    return [slot, slot.end];
  }

  private addTables(slot: RawSlot, tables: SlotTables): void {
    const { naps, settings, payloads, givenUp, counts, log, broken, generated, reached, lost } = tables;
    if (generated.length + reached.length + lost.length > 0)
      slot.endToEnd = { generated: generated.map(({ flow }) => flow), delivered: reached, lost };
    const { counters, invariants } = this.header.firmware;
    [slot.naps, slot.settings] = [naps, settings];
    if (givenUp.length > 0) slot.givenUp = givenUp;
    if (log.length > 0) slot.log = log;
    if (broken.length > 0) slot.broken = broken.map(({ invariant }) => invariants[invariant]);
    if (counters.length > 0) {
      const amounts = new Map(counts.map(({ counter, amount }) => [counter, amount]));
      slot.counters = Object.fromEntries(counters.map((name, counter) => [name, amounts.get(counter) ?? 0]));
    }
    if (payloads.length + settings.length === 0) return;
    const payloadOf = new Map(payloads.map(({ phase, node, bytes }) => [pairKey(phase, node), bytes]));
    const tunes = settings.filter(({ what }) => what === Setting.TUNE);
    const channels = new Map<number, number>();
    let done = 0;
    for (const { phase, frames } of slot.steps) {
      for (; tunes[done]?.phase <= phase; done++) channels.set(tunes[done].node, tunes[done].value);
      for (const frame of frames) {
        const payload = payloadOf.get(pairKey(phase, frame.source));
        if (payload) Object.assign(frame, { payload });
        if (done > 0) Object.assign(frame, { channel: channels.get(frame.source) ?? this.scenario.channels.home });
      }
    }
  }

  private areSound(slot: SlotRecord, tables: SlotTables): boolean {
    const { naps, settings, payloads, givenUp, counts, log, broken, generated, reached, lost } = tables;
    const { nodes, flows, links, layout, traffic } = this.scenario;
    const { counters, invariants } = this.header.firmware;
    const isPlaced = ({ node, phase }: { node: number; phase: number }): boolean =>
      node < nodes.length && phase <= layout.phaseCount;
    const roomIn = (phase: number): number =>
      layout.roleOf(phase) === Role.DATA ? traffic.payloadBytes : layout.controlBytes;
    return (
      naps.every(({ node, start, end }) => start < end && isPlaced({ node, phase: end })) &&
      settings.every(
        (one) => isPlaced(one) && one.what in SETTING_NAMES && (one.what !== Setting.SYNC || one.value < nodes.length),
      ) &&
      payloads.every((one) => isPlaced(one) && one.bytes.length <= roomIn(one.phase)) &&
      givenUp.length <= slot.dropped.length &&
      givenUp.every(({ link, acksBefore }) => link < links.length && acksBefore <= slot.acknowledged.length) &&
      counts.every(({ counter }) => counter < counters.length) &&
      log.every(isPlaced) &&
      [generated, reached, lost].every((rows) => rows.every(({ flow }) => flow < flows.length)) &&
      reached.every(({ delay }) => delay < 2 ** 31) &&
      lost.every(({ link }) => link < links.length) &&
      broken.every(({ invariant }) => invariant < invariants.length)
    );
  }

  private isSound(slot: SlotRecord): boolean {
    const { nodes, links, layout } = this.scenario;
    const isNode = ({ node }: { node: number }): boolean => node < nodes.length;
    const isFrame = ({ source, destination, kind }: FrameHead): boolean =>
      source < nodes.length &&
      kind <= MAX_KIND &&
      (destination < nodes.length || (destination === BROADCAST && kind !== Kind.DATA));
    const isStep = ({ phase, timeUs, frames, heard, changes }: Step, index: number): boolean =>
      (index === 0 ? phase === BEFORE_PHASES : phase > slot.steps[index - 1].phase && phase < layout.phaseCount) &&
      timeUs >= 0 &&
      timeUs <= Number.MAX_SAFE_INTEGER &&
      frames.every(isFrame) &&
      heard.every((one) => isNode(one) && one.source < nodes.length) &&
      changes.every((change) => isNode(change) && change.word < this.rowLength);
    return (
      slot.steps.length > 0 &&
      slot.steps.every(isStep) &&
      LINK_LISTS.every((name) => slot[name].every((link) => link < links.length)) &&
      slot.upsets.every((upset) => isNode(upset) && upset.kind !== undefined) &&
      slot.draws.every(isNode)
    );
  }
}
