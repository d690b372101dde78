import { type Air, BUSY, SENDING, type Signals } from '../../../hal/runtime/air.js';
import { isImageMac } from '../../../hal/runtime/bank.js';
import { elementsOf, type PackedCell, readCell, writeCell } from '../../../hal/runtime/packed-cells.js';
import { type AirFrame, packFrame } from '../../../hal/runtime/packed-frame.js';
import type { PacketQueues } from '../../../hal/runtime/packet-queues.js';
import type { Upset } from '../../../hal/runtime/upset.js';
import { FirmwareError } from '../../engine/firmware-error.js';
import { NodeLevel } from '../../engine/node-level.js';
import { carriedBy } from '../../engine/phase-event.js';
import type { Slot } from '../../engine/slot.js';
import { BEFORE_PHASES } from '../../engine/slot-stepper.js';
import { frameText } from '../../engine/timeline.js';
import type { Scenario } from '../../scenario/scenario.js';
import type { TraceHeader } from '../header.js';
import { MemoryTracker } from '../memory-tracker.js';
import type { SlotRecord, Step } from '../slot-record.js';
import type { TraceState } from '../trace-state.js';
import { radioDifference } from './radio-difference.js';
import { RecordedDraws } from './recorded-draws.js';

export interface Difference {
  readonly phase: number;
  readonly node: number;
  readonly what: 'frame' | 'memory' | 'sleep' | 'radio' | 'packets' | 'exception';
  readonly recorded: string;
  readonly actual: string;
}

export interface CheckerOptions {
  readonly header: TraceHeader;
  readonly comparesMemory: boolean;
  readonly firstSlot: number;
  /** The recorded memories as the run began. */
  atPowerOn(): Int32Array;
}

function isSameFrame(one?: AirFrame, other?: AirFrame): boolean {
  const isSameHead =
    one?.kind === other?.kind && one?.destination === other?.destination && one?.value === other?.value;
  return isSameHead && (one?.payload === other?.payload || String(one?.payload) === String(other?.payload));
}

/** Version 1 kept no draws of a counterexample's power-on, and began its chains before `create` ran. */
function canPowerOnAgain({ version, hasDraws, firmware }: TraceHeader): boolean {
  return version > 1 || (!hasDraws && firmware.depth === 1);
}

/** Plays one run's firmware on the recorded arrivals and observations, and compares it step by step. */
export class SlotChecker {
  private readonly level: NodeLevel;
  private readonly tracker: MemoryTracker;
  /** The cells that have the same name in the trace and in the firmware. */
  private readonly shared: readonly (readonly [recorded: PackedCell, actual: PackedCell])[];
  private readonly hasSameCells: boolean;
  private changed: number[] = [];
  private record!: SlotRecord;
  private nextStep = 0;
  private difference: Difference | undefined;

  /** The firmware starts from `state`, which the caller moves on between slots. */
  constructor(
    private readonly scenario: Scenario,
    run: number,
    private readonly state: TraceState,
    private readonly options: CheckerOptions,
  ) {
    this.level = new NodeLevel(scenario, run, {
      medium: { carry: (air: Air, signals: Signals): undefined => this.carry(air, signals) },
      arrivals: (_: number, queues: PacketQueues): void => {
        for (const link of this.record.arrived) queues.arrive(link);
      },
      upsets: (): readonly Upset[] => this.record.upsets,
      isNoisy: (): boolean =>
        this.record.steps.some(
          ({ frames, heard }) => frames.every(({ source }) => this.isDown(source)) && frames.length + heard.length > 0,
        ),
      random: options.header.hasDraws
        ? new RecordedDraws(options.header.bootDraws ?? [], () => this.record.draws)
        : undefined,
      watcher: this,
    });
    const { bank } = this.level.stepper;
    const cells = new Map(elementsOf(bank.cells).map((cell) => [cell.name, cell]));
    const isSameBuild = options.header.firmware.source?.sha256 === scenario.mac.source?.sha256;
    this.shared = state.cells.flatMap((recorded) => {
      const actual = cells.get(recorded.name);
      return actual && (isSameBuild || !actual.isPointer) ? [[recorded, actual] as const] : [];
    });
    this.hasSameCells =
      state.rowLength === bank.rowLength &&
      JSON.stringify(options.header.firmware.cells) === JSON.stringify(bank.cells);
    // What the firmware makes at power-on is under test too, so it is compared and not overwritten.
    if (options.firstSlot === 0 && canPowerOnAgain(options.header)) this.changed = [...bank.memories.keys()];
    else
      this.restore(isSameBuild && JSON.stringify(options.header.firmware.options) === JSON.stringify(scenario.options));
    this.tracker = new MemoryTracker(bank, { onChange: (node: number): void => void this.changed.push(node) });
  }

  check(record: SlotRecord): Difference | undefined {
    this.record = record;
    this.nextStep = 0;
    try {
      this.level.beginSlot(record.index);
      while (!this.difference && this.level.step());
    } catch (error) {
      if (!(error instanceof FirmwareError)) throw error;
      const [phase, node] = [error.phase ?? BEFORE_PHASES, this.scenario.nodes.indexOf(error.node)];
      const recorded = record.isUnfinished ? 'an exception' : 'no exception';
      this.difference ??= { phase, node, what: 'exception', recorded, actual: error.reason };
    }
    this.compareStepsBefore(Number.POSITIVE_INFINITY);
    if (record.isUnfinished) return this.difference;
    if (this.options.header.version > 1) this.compareRadios();
    this.comparePackets(this.level.endSlot(true));
    return this.difference;
  }

  /** Whether a radio slept in the latest slot. */
  get hasSlept(): boolean {
    const { upsets, stepper } = this.level;
    return stepper.sleepers.napCount > upsets.filter(({ kind }) => kind === 'down').length;
  }

  onStep(air: Air, woken: Int32Array, wokenCount: number): void {
    // The record of a slot that ended in an exception says nothing from its last step on.
    if (this.record.isUnfinished && air.phase >= (this.record.steps.at(-1) as Step).phase) {
      this.nextStep = this.record.steps.length;
      return;
    }
    this.compareStepsBefore(air.phase);
    const step = this.record.steps[this.nextStep]?.phase === air.phase ? this.record.steps[this.nextStep++] : undefined;
    this.tracker.scan(air, woken, wokenCount);
    this.compare(air.phase, step, air.senderCount > 0 ? carriedBy(air).frames : []);
  }

  private restore(isAsRecorded: boolean): void {
    const { state, shared } = this;
    const { queues, stepper } = this.level;
    const { bank } = stepper;
    // In C an option is a variable too. One that the run never changed keeps the value that this firmware gives it.
    const unchanged = isImageMac(this.level.mac) && !isAsRecorded ? this.options.atPowerOn() : undefined;
    const convert = (recorded: Int32Array, actual: Int32Array): Int32Array => {
      for (const node of bank.memories.keys()) {
        for (const [from, to] of shared) {
          const value = readCell(from, recorded, node * state.rowLength);
          if (!unchanged || value !== readCell(from, unchanged, node * state.rowLength))
            writeCell(to, actual, node * bank.rowLength, value);
        }
      }
      return actual;
    };
    queues.lengths.set(state.lengths);
    queues.sequences.set(state.sequences);
    queues.lastDelivered.set(state.lastDelivered);
    bank.unpack(convert(state.memory, bank.pack()));
    if (bank.history.length !== state.history.length) return;
    for (const [index, words] of bank.history.entries()) convert(state.history[index], words);
  }

  private carry(air: Air, signals: Signals): undefined {
    const step = this.record.steps.findLast(({ phase }) => phase <= air.phase);
    if (step?.phase !== air.phase) return;
    // A board that drops out is down for that whole slot, though others may have heard its last frames.
    for (const { source, kind, destination, value, payload = new Uint8Array() } of step.frames)
      if (this.isDown(source))
        air.transmit(source, air.withPayload(air.phase, source, packFrame(kind, destination, value), payload));
    for (const { node, source } of step.heard) {
      if (source === BUSY) signals.disturb(node, source);
      else if (air.observed[source] === SENDING) signals.reach(node, source);
    }
  }

  private isDown(source: number): boolean {
    return this.record.upsets.some(({ kind, node }) => kind === 'down' && node === source);
  }

  /** In these phases the firmware did nothing. */
  private compareStepsBefore(phase: number): void {
    const { steps } = this.record;
    for (; this.nextStep < steps.length && steps[this.nextStep].phase < phase; this.nextStep++) {
      this.compare(steps[this.nextStep].phase, steps[this.nextStep], []);
    }
  }

  private compare(phase: number, step: Step | undefined, frames: readonly AirFrame[]): void {
    if (step) this.state.apply(step);
    for (const { node } of step?.changes ?? []) this.changed.push(node);
    this.difference ??= this.compareFrames(phase, step?.frames ?? [], frames) ?? this.compareMemory(phase);
    this.changed = [];
  }

  private compareFrames(
    phase: number,
    recorded: readonly AirFrame[],
    actual: readonly AirFrame[],
  ): Difference | undefined {
    const isInStep = (frame: AirFrame, index: number): boolean =>
      frame.source === actual[index].source && isSameFrame(frame, actual[index]);
    if (recorded.length === actual.length && recorded.every(isInStep)) return undefined;
    const [was, is] = [recorded, actual].map((frames) => new Map(frames.map((frame) => [frame.source, frame])));
    const node = [...was.keys(), ...is.keys()]
      .sort((a, b) => a - b)
      .find((one) => !isSameFrame(was.get(one), is.get(one)));
    if (node === undefined) return undefined;
    const textOf = (frame?: AirFrame): string => (frame ? `sent ${frameText(this.scenario, frame)}` : 'sent nothing');
    return { phase, node, what: 'frame', recorded: textOf(was.get(node)), actual: textOf(is.get(node)) };
  }

  private compareMemory(phase: number): Difference | undefined {
    if (!this.options.comparesMemory) return undefined;
    const { rowLength } = this.level.stepper.bank;
    for (const node of this.changed) {
      if (this.hasSameCells && this.hasSameWords(node)) continue;
      for (const [from, to] of this.shared) {
        const [was, is] = [this.state.valueOf(node, from), readCell(to, this.tracker.words, node * rowLength)];
        // Version 1 does not say whether a word was written as unsigned.
        if (was !== (this.options.header.version > 1 ? is : is | 0))
          return { phase, node, what: 'memory', recorded: `${to.name} = ${was}`, actual: `${to.name} = ${is}` };
      }
    }
    return undefined;
  }

  private hasSameWords(node: number): boolean {
    const { memory, rowLength } = this.state;
    for (let at = node * rowLength; at < (node + 1) * rowLength; at++)
      if (memory[at] !== this.tracker.words[at]) return false;
    return true;
  }

  /** A radio that was set otherwise is the cause of any difference that follows, so it takes that one's place. */
  private compareRadios(): void {
    const { miniSlots, burst } = this.options.header.firmware;
    const { sleepers, air } = this.level.stepper;
    const phaseCount = Math.min(this.scenario.layout.phaseCount, 2 * (miniSlots + burst));
    const found = radioDifference(
      this.scenario,
      this.record,
      { naps: sleepers.listNaps(), settings: air.tuner.settings },
      phaseCount,
    );
    if (found && found.phase < (this.difference?.phase ?? phaseCount)) this.difference = found;
  }

  private comparePackets(slot: Slot): void {
    const { network, layout, links } = this.scenario;
    for (const event of ['delivered', 'acknowledged', 'dropped'] as const) {
      const lists = [this.record[event], slot[event]];
      if (lists[0].length === lists[1].length && lists[0].every((link, index) => link === lists[1][index])) continue;
      const countsOf = (link: number): number[] => lists.map((list) => list.filter((one) => one === link).length);
      const link = lists.flat().find((one) => new Set(countsOf(one)).size > 1);
      if (link === undefined) continue;
      const [recorded, actual] = countsOf(link).map(
        (count) => `${count} ${event} on ${links[link].from}→${links[link].to}`,
      );
      const node = network.links[event === 'delivered' ? 'to' : 'from'][link];
      this.difference ??= { phase: layout.phaseCount - 1, node, what: 'packets', recorded, actual };
    }
  }
}
