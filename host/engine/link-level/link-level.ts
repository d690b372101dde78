import { rowOf } from '../../../hal/runtime/adjacency.js';
import type { PacketQueues } from '../../../hal/runtime/packet-queues.js';
import { Purpose, RandomStreams } from '../../../hal/runtime/random.js';
import { type ConflictGraph, conflictGraphOf } from '../../scenario/network/conflict-graph.js';
import { ConflictMonitor } from '../../scenario/network/conflict-monitor.js';
import type { Scenario } from '../../scenario/scenario.js';
import type { Level } from '../level.js';
import { type Arrivals, arrivalsOf, queuesOf } from '../packet-source.js';
import { RoutedQueues } from '../routed-queues.js';
import type { Slot, SlotMemory } from '../slot.js';
import type { Scheduler } from './scheduler.js';
import { createScheduler } from './schedulers.js';

/** One run of the paper's ideal model, which has links and a conflict graph but no radios. */
export class LinkLevel implements Level {
  private readonly graph: ConflictGraph;
  private readonly queues: PacketQueues;
  private readonly arrivals: Arrivals;
  private readonly random: RandomStreams;
  private readonly scheduler: Scheduler;
  private readonly monitor: ConflictMonitor;
  private readonly burst: number;
  private slot = 0;

  constructor(
    scenario: Scenario,
    private readonly run: number,
  ) {
    const { network, mac, options } = scenario;
    const seed = { seed: scenario.seed, run };
    this.graph = conflictGraphOf(network);
    this.queues = queuesOf(scenario);
    this.arrivals = arrivalsOf(scenario, run);
    this.random = new RandomStreams(seed, Purpose.MAC, network.links.count);
    const world = { graph: this.graph, queues: this.queues.lengths, random: this.random };
    this.scheduler = createScheduler(mac.name, world, options);
    this.monitor = new ConflictMonitor(network);
    this.burst = scenario.layout.burst;
  }

  beginSlot(slot: number): void {
    this.slot = slot;
    this.arrivals(slot, this.queues);
    this.random.beginSlot(slot);
  }

  advance(): undefined {}

  endSlot(): Slot {
    const { queues, graph } = this;
    const routed = queues instanceof RoutedQueues ? queues : undefined;
    const active = this.scheduler.schedule(this.slot);
    const conflict = this.monitor.hasConflict(active);
    for (const link of active) {
      if (conflict && rowOf(graph, link).some((other) => active.includes(other))) continue;
      for (let sent = 0; sent < this.burst && queues.lengths[link] > 0; sent++) {
        routed?.deliver(link, queues.sequences[link]);
        queues.acknowledge(link, queues.sequences[link]);
      }
    }
    const { arrived, dropped, acknowledged } = queues.takeLog();
    const delivered = acknowledged;
    const slot = {
      run: this.run,
      index: this.slot,
      arrived,
      dropped,
      delivered,
      acknowledged,
      active,
      conflict,
      frames: 0,
    };
    const endToEnd = routed?.takeEvents();
    return endToEnd ? Object.assign(slot, { endToEnd }) : slot;
  }

  readMemory(): SlotMemory {
    return { nodes: [], links: Array.from(this.queues.lengths, (_, link) => this.scheduler.bitsOf?.(link) ?? {}) };
  }
}
