import { NO_QUEUE_LIMIT, PacketQueues } from '../../hal/runtime/packet-queues.js';
import { checkHeapFor, LIMITS, pastLimit } from '../io/input/limits.js';
import { whole } from '../io/text/format.js';
import type { Scenario } from '../scenario/scenario.js';
import { createArrivals } from '../scenario/traffic/arrivals.js';
import type { Traffic } from '../scenario/traffic/traffic.js';
import { RoutedQueues } from './routed-queues.js';

/** Puts the packets of one slot in the queues. Slots come in order. */
export type Arrivals = (slot: number, queues: PacketQueues) => void;

export function plainQueues({ links, traffic }: Scenario): PacketQueues {
  return new PacketQueues(links.length, traffic.queueLimit ?? NO_QUEUE_LIMIT);
}

export function queuesOf(scenario: Scenario): PacketQueues {
  return scenario.routes ? new RoutedQueues(scenario, scenario.routes) : plainQueues(scenario);
}

/** Entries of a list that is growing, with the copy that it leaves behind. */
const BYTES_FOR_PACKET = 24;

function checkBusiestSlot({ pattern, rates, flows, backlog, queueLimit, batches = [] }: Traffic): void {
  let [packets, inSlot] = [
    pattern === 'saturated' ? (flows ?? rates).length * Math.min(backlog, queueLimit ?? backlog) : 0,
    0,
  ];
  for (const [index, { slot, count }] of batches.entries()) {
    inSlot = count + (slot === batches[index - 1]?.slot ? inSlot : 0);
    packets = Math.max(packets, inSlot);
  }
  if (pattern !== 'file' && !flows) packets += rates.reduce((total, rate) => total + rate, 0);
  if (packets < 1e6) return;
  const remedy = pattern === 'saturated' ? 'Lower traffic.backlog' : 'Lower the traffic';
  if (packets > LIMITS.packetsInSlot)
    throw pastLimit(LIMITS.packetsInSlot, 'packets would arrive in one slot', `${remedy}.`);
  checkHeapFor(BYTES_FOR_PACKET * packets, `the ${whole(packets)} packets that arrive in one slot`, remedy);
}

/** The scenario's own traffic, for the queues of `queuesOf`. */
export function arrivalsOf({ traffic, seed }: Scenario, run: number): Arrivals {
  checkBusiestSlot(traffic);
  const arrive = createArrivals(traffic, { seed, run });
  if (!traffic.flows) return arrive;
  return (slot, queues) => {
    (queues as RoutedQueues).beginSlot(slot);
    arrive(slot, (queues as RoutedQueues).inlet);
  };
}
