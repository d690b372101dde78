import type { Mac } from '../../hal/firmware.js';
import type { Air, Medium } from '../../hal/runtime/air.js';
import type { PacketQueues } from '../../hal/runtime/packet-queues.js';
import { Purpose, type RandomSource, RandomStreams } from '../../hal/runtime/random.js';
import { Reports } from '../../hal/runtime/reports.js';
import { NO_UPSETS, type Upset } from '../../hal/runtime/upset.js';
import { mistakeIn } from '../io/user-source.js';
import type { Scenario } from '../scenario/scenario.js';
import { AirMonitor } from './air-monitor.js';
import type { Pacer } from './clock/clock.js';
import { EnergyMeter } from './energy-meter.js';
import { Invariants } from './invariants.js';
import type { Level } from './level.js';
import { type Arrivals, arrivalsOf, plainQueues, queuesOf } from './packet-source.js';
import { RoutedQueues } from './routed-queues.js';
import type { Slot, SlotMemory } from './slot.js';
import { nameLinkBits, readLinkBits } from './slot-memory.js';
import { SlotStepper, type StepWatcher } from './slot-stepper.js';

type Writable<Fields> = { -readonly [Key in keyof Fields]: Fields[Key] };

/** All that a run meets from outside. What is left out follows from the scenario and its seed. */
export interface Surroundings {
  readonly medium: Medium;
  readonly pacer?: Pacer;
  /** They include any forwarded packets, unless `queues` forward those. */
  readonly arrivals?: Arrivals;
  readonly queues?: PacketQueues;
  readonly random?: RandomSource;
  readonly upsets?: (slot: number) => readonly Upset[];
  /** Whether the medium may report energy in a phase of this slot in which nobody sends. */
  readonly isNoisy?: (slot: number) => boolean;
  /** Called with the radios' settings of the slot, from number `first` on, before they can matter. */
  readonly onSettings?: (air: Air, first: number) => void;
  /** Whether slots get the firmware's log. */
  readonly keepsLog?: boolean;
  /** Called when a phase has been carried, before the firmware hears of it. */
  readonly onPhase?: (air: Air) => void;
  readonly watcher?: StepWatcher;
}

/** One run of firmware on radios: it drives the stepper, with a medium and a clock between its steps. */
export class NodeLevel implements Level {
  readonly mac: Mac;
  readonly queues: PacketQueues;
  readonly stepper: SlotStepper;
  /** What befell nodes as this slot began. */
  upsets: readonly Upset[] = NO_UPSETS;
  private readonly arrivals: Arrivals;
  readonly monitor: AirMonitor;
  private readonly reports: Reports;
  private readonly invariants: Invariants | undefined;
  private settingsSeen = 0;
  private readonly meter: EnergyMeter | undefined;
  private slotStartUs = 0;

  constructor(
    private readonly scenario: Scenario,
    readonly run: number,
    private readonly around: Surroundings,
  ) {
    const { network, peers, options, traffic, channels, layout } = scenario;
    const mac = scenario.mac.firmware;
    if (!mac) throw new Error(`${scenario.mac.name} has no node level`);
    const seed = { seed: scenario.seed, run };
    const { watcher, random = new RandomStreams(seed, Purpose.MAC, network.nodeNames.length) } = around;
    this.mac = mac;
    this.queues = around.queues ?? (around.arrivals ? plainQueues(scenario) : queuesOf(scenario));
    this.arrivals = around.arrivals ?? arrivalsOf(scenario, run);
    this.reports = new Reports(mac.counters ?? [], around.keepsLog ?? false);
    const limits = { packetBytes: traffic.payloadBytes, channels: channels.all, channelsText: channels.text };
    const { queues, reports } = this;
    this.stepper = new SlotStepper({
      network,
      peers,
      mac,
      options,
      layout,
      queues,
      random,
      watcher,
      homeChannel: channels.home,
      limits,
      reports,
    });
    this.monitor = new AirMonitor(scenario);
    this.invariants = mac.invariants && new Invariants(scenario, this.stepper.bank.memories);
    this.meter = scenario.energy && new EnergyMeter(scenario, this.stepper.sleepers);
  }

  beginSlot(slot: number, startUs: number = 0): void {
    this.slotStartUs = startUs;
    this.arrivals(slot, this.queues);
    this.monitor.beginSlot();
    this.upsets = this.around.upsets?.(slot) ?? NO_UPSETS;
    this.meter?.beginSlot();
    this.settingsSeen = 0;
    this.stepper.beginSlot(slot, this.upsets, this.around.isNoisy?.(slot));
  }

  advance(): Promise<void> | undefined {
    const { stepper } = this;
    const { air } = stepper;
    const { medium, pacer } = this.around;
    const { startsUs } = this.scenario.timing;
    while (stepper.nextPhase()) {
      if (air.tuner.settings.length > this.settingsSeen) this.passSettings();
      const due = pacer?.until(this.slotStartUs + startsUs[air.phase]);
      const carried = due ? this.carryAfter(due) : medium.carry(air, air.signals);
      if (carried) return this.finishAfter(carried);
      this.finishPhase();
    }
    return undefined;
  }

  /** Plays the next phase in which anyone sends, at once. Returns false when the slot has none left. */
  step(): boolean {
    const { air } = this.stepper;
    if (!this.stepper.nextPhase()) return false;
    this.passSettings();
    if (this.around.medium.carry(air, air.signals)) throw new Error('only a simulated medium can be stepped');
    this.finishPhase();
    return true;
  }

  /** A slot that firmware has left `isUnfinished`, by an exception, is held to no invariant. */
  endSlot(isUnfinished: boolean = false): Slot {
    const { reports, meter } = this;
    const { arrived, dropped, delivered, acknowledged, givenUp } = this.queues.takeLog();
    const { active, clash, frames } = this.monitor;
    const index = this.stepper.air.slot;
    const conflict = clash !== undefined;
    const slot: Writable<Slot> = {
      run: this.run,
      index,
      arrived,
      dropped,
      delivered,
      acknowledged,
      active,
      conflict,
      frames,
    };
    this.passSettings();
    const broken = isUnfinished ? undefined : this.invariants?.broken(index);
    if (meter) slot.radioTimes = meter.endSlot();
    if (reports.counters.length > 0) slot.counters = reports.takeCounts();
    if (givenUp) slot.givenUp = givenUp;
    const endToEnd = this.queues instanceof RoutedQueues && this.queues.takeEvents();
    if (endToEnd) slot.endToEnd = endToEnd;
    if (reports.hasLines) slot.log = reports.takeLines();
    if (broken) slot.broken = broken;
    return slot;
  }

  linkBits(): number[] {
    try {
      if (!this.mac.linkBits) return [];
      return readLinkBits(this.mac, this.scenario.network.links, this.stepper.bank.memories);
    } catch (error) {
      throw mistakeIn(`${this.mac.name}: linkBits`, error);
    }
  }

  readMemory(): SlotMemory {
    return {
      nodes: this.scenario.nodes.map((_, node) => this.stepper.bank.copyOf(node)),
      links: nameLinkBits(Object.keys(this.mac.linkBits ?? {}), this.linkBits(), this.scenario.links.length),
    };
  }

  private passSettings(): void {
    const { air } = this.stepper;
    const { length } = air.tuner.settings;
    if (length > this.settingsSeen) this.around.onSettings?.(air, this.settingsSeen);
    this.settingsSeen = length;
  }

  private async carryAfter(due: Promise<void>): Promise<void> {
    await due;
    await this.around.medium.carry(this.stepper.air, this.stepper.air.signals);
  }

  private async finishAfter(carried: Promise<void>): Promise<void> {
    await carried;
    this.finishPhase();
  }

  private finishPhase(): void {
    const { air, sleepers } = this.stepper;
    if (sleepers.napCount > 0) this.deafenSleepers();
    this.monitor.watch(air);
    this.meter?.watch(air);
    if (air.senderCount > 0 || air.listenerCount > 0) this.around.onPhase?.(air);
    this.stepper.deliver();
  }

  private deafenSleepers(): void {
    const { air, sleepers } = this.stepper;
    air.deafen((node) => sleepers.isAsleep(node, air.phase));
  }
}
