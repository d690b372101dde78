import { NO_QUEUE_LIMIT, PacketQueues } from '../../hal/runtime/packet-queues.js';
import type { Scenario } from '../scenario/scenario.js';
import { createArrivals } from '../scenario/traffic/arrivals.js';
import { RoutedQueues } from './routed-queues.js';

/** Puts the packets of one slot in the queues. Slots come in order. */
export type Arrivals = (slot: number, queues: PacketQueues) => void;

export function plainQueues({ links, traffic }: Scenario): PacketQueues {
  return new PacketQueues(links.length, traffic.queueLimit ?? NO_QUEUE_LIMIT);
}

export function queuesOf(scenario: Scenario): PacketQueues {
  return scenario.routes ? new RoutedQueues(scenario, scenario.routes) : plainQueues(scenario);
}

/** The scenario's own traffic, for the queues of `queuesOf`. */
export function arrivalsOf({ traffic, seed }: Scenario, run: number): Arrivals {
  const arrive = createArrivals(traffic, { seed, run });
  if (!traffic.flows) return arrive;
  return (slot, queues) => {
    (queues as RoutedQueues).beginSlot(slot);
    arrive(slot, (queues as RoutedQueues).inlet);
  };
}
