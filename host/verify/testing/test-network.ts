import type { Clocks, FaultyWorld } from '../../../boards/faults/with-faults.js';
import type { Memory } from '../../../hal/memory.js';
import type { Air, Signals } from '../../../hal/runtime/air.js';
import type { PacketQueues } from '../../../hal/runtime/packet-queues.js';
import { NO_UPSETS, type Upset } from '../../../hal/runtime/upset.js';
import type { Clash } from '../../engine/air-monitor.js';
import { brokenText } from '../../engine/invariants.js';
import { NodeLevel } from '../../engine/node-level.js';
import { type Arrivals, arrivalsOf, queuesOf } from '../../engine/packet-source.js';
import { type Carried, carriedBy, describeStep, type PhaseEvent } from '../../engine/phase-event.js';
import { RoutedQueues } from '../../engine/routed-queues.js';
import type { Slot } from '../../engine/slot.js';
import { surroundingsOf } from '../../engine/surroundings.js';
import { phaseLine } from '../../engine/timeline.js';
import { check, MAX_COUNT } from '../../io/input/checks.js';
import { draftOf } from '../../io/input/draft.js';
import { InputError } from '../../io/input/input-error.js';
import { quote } from '../../io/text/suggest.js';
import { faultSchema } from '../../scenario/fault-schema.js';
import { idleFaultWarning, whyIdle } from '../../scenario/idle-faults.js';
import { addressBook } from '../../scenario/node-names.js';
import { resolveFault } from '../../scenario/resolve-faults.js';
import { buildScenario, type Scenario } from '../../scenario/scenario.js';
import type { FaultInput, ScenarioInput } from '../../scenario/scenario-input.js';
import { doubtCount, doubtSnapshot } from './arguments.js';
import { KeptReports, type LoggedLine } from './kept-reports.js';
import { announce } from './warnings.js';

type Ends = readonly [from: string, to: string];

export interface Snapshot {
  readonly slot: number;
  /** @internal */
  readonly scenario: Scenario;
  /** @internal */
  readonly arrays: readonly ArrayLike<number>[];
  /** @internal */
  readonly enqueued: readonly Ends[];
  /** @internal */
  readonly routed: unknown;
  /** @internal */
  readonly clocks: Clocks;
  /** @internal */
  readonly counters: Readonly<Record<string, number>>;
}

const PHASES_KEPT = 400;
const TIMELINE_LINES = 12;

/** A simulated network that moves only when the test says so. */
export class TestNetwork {
  /** The slot under way, or else the next one. */
  slot = 0;
  private readonly level: NodeLevel;
  private readonly reports: KeptReports;
  private world: FaultyWorld;
  private clocks: Clocks = new Map();
  private arrivals: Arrivals;
  private enqueued: Ends[] = [];
  private isInSlot = false;
  private recent: (readonly [slot: number, Carried])[] = [];

  /** @internal */
  constructor(
    public scenario: Scenario,
    private readonly runIndex: number = 0,
  ) {
    if (scenario.level === 'link' || scenario.boards) {
      throw new InputError('a test network runs firmware on the simulated bus. Use node level, and no boards.');
    }
    this.world = surroundingsOf(scenario, runIndex, undefined, this.clocks);
    this.reports = new KeptReports(scenario.nodes, scenario.mac.firmware?.counters);
    this.arrivals = arrivalsOf(scenario, runIndex);
    this.level = new NodeLevel(scenario, runIndex, {
      medium: {
        carry: (air: Air, signals: Signals): Promise<void> | undefined => this.world.medium.carry(air, signals),
      },
      upsets: (slot: number): readonly Upset[] => this.world.upsets?.(slot) ?? NO_UPSETS,
      isNoisy: (slot: number): boolean => this.world.isNoisy?.(slot) ?? false,
      onSettings: (air: Air, first: number): void => this.world.onSettings?.(air, first),
      keepsLog: true,
      queues: queuesOf(scenario),
      arrivals: (slot: number, queues: PacketQueues): void => {
        this.arrivals(slot, queues);
        for (const [from, to] of this.enqueued.splice(0)) {
          const flow = this.flowOf(from, to);
          if (flow < 0) queues.arrive(this.linkOf(from, to));
          else this.routed?.inlet.arrive(flow);
        }
      },
      onPhase: (air: Air): void => {
        if (this.recent.push([air.slot, carriedBy(air)]) > 2 * PHASES_KEPT) this.recent.splice(0, PHASES_KEPT);
      },
    });
  }

  /** The totals of the MAC's counters so far. */
  get counters(): Readonly<Record<string, number>> {
    return { ...this.reports.counters };
  }

  /** The latest 1,000 lines that firmware has logged. */
  get log(): readonly LoggedLine[] {
    return this.reports.log;
  }

  /** @internal Of the latest slot. */
  get clash(): Clash | undefined {
    return this.level.monitor.clash;
  }

  /** @internal The packets in a queue that its receiver has not got. */
  undelivered(link: number): number {
    const { lengths, sequences, lastDelivered } = this.level.queues;
    return Math.max(0, lengths[link] - Number(lastDelivered[link] === sequences[link]));
  }

  /** Plays the next phase of this slot in which anything happens. If there is none, it ends the slot, and returns nothing. */
  stepPhase(): PhaseEvent | undefined {
    const before = this.recent.at(-1);
    this.begin();
    while (this.level.step()) {
      const latest = this.recent.at(-1);
      if (latest && latest !== before) return describeStep(this.scenario, this.runIndex, ...latest);
    }
    this.stepSlot();
    return undefined;
  }

  /** Plays a slot, or the rest of one. It throws if an invariant does not hold as that ends. */
  stepSlot(): Slot {
    this.begin();
    while (this.level.step());
    this.isInSlot = false;
    this.slot++;
    const slot = this.level.endSlot();
    this.reports.add(slot);
    if (slot.broken) throw this.failure(`After slot ${slot.index}, ${brokenText(slot.broken[0])}`);
    return slot;
  }

  run(slots: number): Slot[] {
    doubtCount('run: slots', slots);
    return Array.from({ length: slots }, () => this.stepSlot());
  }

  /** Returns the first slot after which the condition holds, and throws if none comes in time. */
  runUntil(condition: (slot: Slot) => boolean, maxSlots: number = this.scenario.slots): Slot {
    for (let count = 0; count < maxSlots; count++) {
      const slot = this.stepSlot();
      if (condition(slot)) return slot;
    }
    throw this.failure(`the condition did not come true in ${maxSlots} slots`);
  }

  /** The node's own, so a test can also set it. */
  memory(node: string): Memory {
    return this.level.stepper.bank.memories[this.addressOf(node)];
  }

  queueLength(from: string, to: string): number {
    const link = this.linkOf(from, to);
    return this.routed?.comingLength(link) ?? this.level.queues.lengths[link];
  }

  /** They arrive as the next slot begins, on the flow between these nodes, or else on their link. */
  enqueue(from: string, to: string, packets: number = 1): void {
    doubtCount('enqueue: packets', packets);
    if (this.flowOf(from, to) < 0) this.linkOf(from, to);
    for (let count = 0; count < packets; count++) this.enqueued.push([from, to]);
  }

  /** Unless it says otherwise, the fault begins with the next slot. */
  addFault(fault: FaultInput): void {
    const { nodes, phyProfile: phy, faults, channels } = this.scenario;
    const draft = draftOf({ at: this.slot + Number(this.isInSlot), ...fault }, 'fault');
    const added = resolveFault(draft, [], check(draft, [], faultSchema), {
      nodes,
      memory: this.level.mac.memory,
      phy,
      channels,
    });
    // A test network runs for as long as the test likes.
    const reason =
      added.until <= this.slot ? 'its slots have passed' : whyIdle({ ...this.scenario, slots: MAX_COUNT }, added);
    if (reason) announce([idleFaultWarning('addFault', added, reason)]);
    this.scenario = { ...this.scenario, faults: [...faults, added] };
    this.world = surroundingsOf(this.scenario, this.runIndex, undefined, this.clocks);
  }

  /** Memories, queues and faults, between two slots. */
  snapshot(): Snapshot {
    if (this.isInSlot) throw new Error('a snapshot is taken between slots. Call stepSlot() first.');
    const arrays = [this.level.stepper.bank.pack(), ...this.arrays().map((array) => array.slice())];
    return {
      slot: this.slot,
      scenario: this.scenario,
      arrays,
      enqueued: [...this.enqueued],
      routed: this.routed?.save(),
      clocks: structuredClone(this.clocks),
      counters: this.counters,
    };
  }

  restore(snapshot: Snapshot): void {
    const { slot, scenario, enqueued } = snapshot;
    const [memory, ...arrays] = snapshot.arrays;
    const { stepper } = this.level;
    const fits = this.arrays().every((array, index) => arrays[index]?.length <= array.length);
    doubtSnapshot(scenario, this.scenario, fits);
    stepper.abandonSlot();
    this.level.endSlot(true);
    stepper.bank.unpack(Int32Array.from(memory));
    for (const [index, array] of this.arrays().entries()) array.set(arrays[index]);
    [this.slot, this.scenario, this.enqueued, this.isInSlot, this.recent] = [slot, scenario, [...enqueued], false, []];
    this.routed?.load(snapshot.routed);
    this.clocks = structuredClone(snapshot.clocks);
    this.reports.restore(snapshot.counters, slot);
    this.world = surroundingsOf(scenario, this.runIndex, undefined, this.clocks);
    this.arrivals = arrivalsOf(scenario, this.runIndex);
    // Only a bursty source remembers earlier slots.
    const unused = queuesOf(scenario);
    for (let past = 0; scenario.traffic.pattern === 'bursty' && past < slot; past++) this.arrivals(past, unused);
  }

  /** The latest phases as text: all, or those of some nodes. */
  timeline(nodes?: readonly string[]): string {
    const near = nodes && new Set(nodes.map((node) => this.addressOf(node)));
    const lines = this.recent.flatMap(([slot, carried]) => phaseLine(this.scenario, slot, carried, near) ?? []);
    return lines.slice(-TIMELINE_LINES).join('\n');
  }

  /** @internal */
  failure(what: string, nodes?: readonly string[]): Error {
    const timeline = (this.timeline(nodes) || '(nothing was sent)').replace(/^/gm, '  ');
    const run = this.runIndex > 0 ? ` in run ${this.runIndex + 1}` : '';
    return new Error(`${what}.\n${timeline}\nSeed ${this.scenario.seed} repeats it${run}.`);
  }

  private get routed(): RoutedQueues | undefined {
    return this.level.queues instanceof RoutedQueues ? this.level.queues : undefined;
  }

  private flowOf(from: string, to: string): number {
    const ends = [this.addressOf(from), this.addressOf(to)];
    return this.scenario.traffic.flows?.findIndex((flow) => flow.from === ends[0] && flow.to === ends[1]) ?? -1;
  }

  private begin(): void {
    if (!this.isInSlot) this.level.beginSlot(this.slot);
    this.isInSlot = true;
  }

  private arrays(): (Int32Array | Int16Array | Uint8Array)[] {
    const { lengths, sequences, lastDelivered } = this.level.queues;
    return [lengths, sequences, lastDelivered, ...this.level.stepper.bank.history];
  }

  private addressOf(node: string): number {
    return addressBook(draftOf(node, 'test network'), this.scenario.nodes)(node, []);
  }

  private linkOf(from: string, to: string): number {
    const link = this.scenario.network.links.between(this.addressOf(from), this.addressOf(to));
    if (link < 0)
      throw new InputError(`test network: there is no link from ${quote(from)} to ${quote(to)}. Name one that it has.`);
    return link;
  }
}

/** @internal */
export function built(input: ScenarioInput | Scenario): Scenario {
  return 'slotUs' in input ? input : buildScenario(input);
}

/** @internal Prints its warnings too. */
export function asScenario(input: ScenarioInput | Scenario): Scenario {
  const scenario = built(input);
  announce(scenario.warnings);
  return scenario;
}

export function testNetwork(input: ScenarioInput | Scenario): TestNetwork {
  return new TestNetwork(asScenario(input));
}
