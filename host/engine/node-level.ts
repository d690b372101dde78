import type { Air, Medium } from '../../hal/air.js';
import type { Mac } from '../../hal/firmware.js';
import type { LinkTable } from '../../hal/link-table.js';
import { NO_QUEUE_LIMIT, PacketQueues } from '../../hal/packet-queues.js';
import { Purpose, RandomStreams } from '../../hal/random.js';
import type { Pacer } from '../clock/clock.js';
import type { Scenario } from '../scenario/scenario.js';
import { type Arrivals, createArrivals } from '../traffic/arrivals.js';
import { AirMonitor } from './air-monitor.js';
import type { Level } from './level.js';
import type { Slot, SlotMemory } from './slot.js';
import { copyMemory } from './slot-memory.js';
import { SlotStepper } from './slot-stepper.js';

/** One run of firmware on radios: it drives the stepper, with a medium and a clock between its steps. */
export class NodeLevel implements Level {
  private readonly mac: Mac;
  private readonly links: LinkTable;
  private readonly queues: PacketQueues;
  private readonly arrivals: Arrivals;
  private readonly stepper: SlotStepper;
  private readonly monitor: AirMonitor;
  private readonly startsUs: readonly number[];
  private slotStartUs = 0;

  constructor(
    scenario: Scenario,
    private readonly run: number,
    private readonly medium: Medium,
    private readonly pacer: Pacer,
    private readonly onPhase: (air: Air) => void,
  ) {
    const { network, peers, options, traffic } = scenario;
    const mac = scenario.mac.firmware;
    if (!mac) throw new Error(`${scenario.mac.name} has no node level`);
    this.mac = mac;
    this.links = network.links;
    const seed = { seed: scenario.seed, run };
    const random = new RandomStreams(seed, Purpose.MAC, network.nodeNames.length);
    this.queues = new PacketQueues(network.links.count, traffic.queueLimit ?? NO_QUEUE_LIMIT);
    this.arrivals = createArrivals(traffic, seed);
    this.stepper = new SlotStepper({ network, peers, mac, options, queues: this.queues, random });
    this.monitor = new AirMonitor(network, scenario.layout);
    this.startsUs = scenario.timing.startsUs;
  }

  beginSlot(slot: number, startUs: number): void {
    this.slotStartUs = startUs;
    this.arrivals(slot, this.queues);
    this.monitor.beginSlot();
    this.stepper.beginSlot(slot);
  }

  advance(): Promise<void> | undefined {
    const { stepper } = this;
    while (stepper.nextPhase()) {
      const due = this.pacer.until(this.slotStartUs + this.startsUs[stepper.air.phase]);
      const carried = due ? this.carryAfter(due) : this.medium.carry(stepper.air, stepper.air);
      if (carried) return this.finishAfter(carried);
      this.finishPhase();
    }
    return undefined;
  }

  endSlot(): Slot {
    const { arrived, dropped, delivered, acknowledged } = this.queues.takeLog();
    const { active, conflict, frames } = this.monitor;
    const index = this.stepper.air.slot;
    return { run: this.run, index, arrived, dropped, delivered, acknowledged, active, conflict, frames };
  }

  readMemory(): SlotMemory {
    return copyMemory(this.mac, this.links, this.stepper.bank.memories);
  }

  private async carryAfter(due: Promise<void>): Promise<void> {
    await due;
    await this.medium.carry(this.stepper.air, this.stepper.air);
  }

  private async finishAfter(carried: Promise<void>): Promise<void> {
    await carried;
    this.finishPhase();
  }

  private finishPhase(): void {
    this.monitor.watch(this.stepper.air);
    this.onPhase(this.stepper.air);
    this.stepper.deliver();
  }
}
