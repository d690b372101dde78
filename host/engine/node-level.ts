import type { Mac } from '../../hal/firmware.js';
import type { Air, Medium } from '../../hal/runtime/air.js';
import { NO_QUEUE_LIMIT, PacketQueues } from '../../hal/runtime/packet-queues.js';
import { Purpose, type RandomSource, RandomStreams } from '../../hal/runtime/random.js';
import { NO_UPSETS, type Upset } from '../../hal/runtime/upset.js';
import { mistakeIn } from '../io/user-source.js';
import type { Scenario } from '../scenario/scenario.js';
import { type Arrivals, createArrivals } from '../scenario/traffic/arrivals.js';
import { AirMonitor } from './air-monitor.js';
import type { Pacer } from './clock/clock.js';
import { EnergyMeter } from './energy-meter.js';
import type { Level } from './level.js';
import type { Slot, SlotMemory } from './slot.js';
import { nameLinkBits, readLinkBits } from './slot-memory.js';
import { SlotStepper, type StepWatcher } from './slot-stepper.js';

/** All that a run meets from outside. What is left out follows from the scenario and its seed. */
export interface Surroundings {
  readonly medium: Medium;
  readonly pacer?: Pacer;
  readonly arrivals?: Arrivals;
  readonly queues?: PacketQueues;
  readonly random?: RandomSource;
  readonly upsets?: (slot: number) => readonly Upset[];
  /** Whether the medium may report energy in a phase of this slot in which nobody sends. */
  readonly isNoisy?: (slot: number) => boolean;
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
  private readonly monitor: AirMonitor;
  private readonly meter: EnergyMeter | undefined;
  private slotStartUs = 0;

  constructor(
    private readonly scenario: Scenario,
    readonly run: number,
    private readonly around: Surroundings,
  ) {
    const { network, peers, options, traffic } = scenario;
    const mac = scenario.mac.firmware;
    if (!mac) throw new Error(`${scenario.mac.name} has no node level`);
    const seed = { seed: scenario.seed, run };
    const { watcher, random = new RandomStreams(seed, Purpose.MAC, network.nodeNames.length) } = around;
    this.mac = mac;
    this.queues = around.queues ?? new PacketQueues(network.links.count, traffic.queueLimit ?? NO_QUEUE_LIMIT);
    this.arrivals = around.arrivals ?? createArrivals(traffic, seed);
    this.stepper = new SlotStepper({ network, peers, mac, options, queues: this.queues, random, watcher });
    this.monitor = new AirMonitor(network, scenario.layout);
    this.meter = scenario.energy && new EnergyMeter(scenario, this.stepper.sleepers);
  }

  beginSlot(slot: number, startUs: number = 0): void {
    this.slotStartUs = startUs;
    this.arrivals(slot, this.queues);
    this.monitor.beginSlot();
    this.upsets = this.around.upsets?.(slot) ?? NO_UPSETS;
    this.meter?.beginSlot();
    this.stepper.beginSlot(slot, this.upsets, this.around.isNoisy?.(slot));
  }

  advance(): Promise<void> | undefined {
    const { stepper } = this;
    const { air } = stepper;
    const { medium, pacer } = this.around;
    const { startsUs } = this.scenario.timing;
    while (stepper.nextPhase()) {
      const due = pacer?.until(this.slotStartUs + startsUs[air.phase]);
      const carried = due ? this.carryAfter(due) : medium.carry(air, air);
      if (carried) return this.finishAfter(carried);
      this.finishPhase();
    }
    return undefined;
  }

  /** Plays the next phase in which anyone sends, at once. Returns false when the slot has none left. */
  step(): boolean {
    const { air } = this.stepper;
    if (!this.stepper.nextPhase()) return false;
    if (this.around.medium.carry(air, air)) throw new Error('only a simulated medium can be stepped');
    this.finishPhase();
    return true;
  }

  endSlot(): Slot {
    const { arrived, dropped, delivered, acknowledged } = this.queues.takeLog();
    const { active, conflict, frames } = this.monitor;
    const index = this.stepper.air.slot;
    const slot = { run: this.run, index, arrived, dropped, delivered, acknowledged, active, conflict, frames };
    return this.meter ? Object.assign(slot, { radioTimes: this.meter.endSlot() }) : slot;
  }

  linkBits(): number[] {
    try {
      return readLinkBits(this.mac, this.scenario.network.links, this.stepper.bank.memories);
    } catch (error) {
      throw mistakeIn(`${this.mac.name}: linkBits`, error);
    }
  }

  readMemory(): SlotMemory {
    return {
      nodes: this.stepper.bank.memories.map((memory) => ({ ...memory })),
      links: nameLinkBits(Object.keys(this.mac.linkBits ?? {}), this.linkBits(), this.scenario.links.length),
    };
  }

  private async carryAfter(due: Promise<void>): Promise<void> {
    await due;
    await this.around.medium.carry(this.stepper.air, this.stepper.air);
  }

  private async finishAfter(carried: Promise<void>): Promise<void> {
    await carried;
    this.finishPhase();
  }

  private finishPhase(): void {
    const { air, sleepers } = this.stepper;
    if (sleepers.naps.length > 0) this.deafenSleepers();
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
