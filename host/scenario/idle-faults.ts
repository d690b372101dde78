import { type Direction, type Fault, type FaultOf, isOn } from '../../boards/faults/fault.js';
import { rowOf } from '../../hal/runtime/adjacency.js';
import { whole } from '../io/text/format.js';
import { quote } from '../io/text/suggest.js';
import type { Scenario } from './scenario.js';

function whyNoSignal({ nodes, peers, propagation }: Scenario, { from, to }: Direction): string | undefined {
  if (from !== undefined && from === to) return 'a node does not hear itself';
  // Where powers add up, even a sender that is not sensed interferes.
  if (propagation?.traits().addsPowers) return undefined;
  if (from !== undefined && to !== undefined)
    return rowOf(peers, from).includes(to) ? undefined : `${quote(nodes[to])} does not hear ${quote(nodes[from])}`;
  const end = from ?? to;
  return end !== undefined && rowOf(peers, end).length === 0 ? `${quote(nodes[end])} has no neighbour` : undefined;
}

function whyNoOffset({ slots, slotUs }: Scenario, fault: FaultOf<'drift'>): string | undefined {
  const { ppm, guardUs, resyncEvery, at, until } = fault;
  const rates = typeof ppm === 'number' ? [ppm, -ppm] : ppm;
  const spread = rates.reduce((a, b) => Math.max(a, b)) - rates.reduce((a, b) => Math.min(a, b));
  const mostUs = (spread * Math.min(resyncEvery, Math.min(until, slots) - at) * slotUs) / 1e6;
  return mostUs <= guardUs ? `clocks part by ${whole(mostUs)} µs at most, which is within the guard time` : undefined;
}

/** The reason why a fault cannot change anything, if there is one. */
export function whyIdle(scenario: Scenario, fault: Fault): string | undefined {
  if (fault.at >= scenario.slots) return `it begins in slot ${fault.at}, and the last is ${scenario.slots - 1}`;
  if (fault.channels?.length === 0) return 'its list of channels is empty';
  const { home } = scenario.channels;
  if (!scenario.mac.isUsers && !scenario.mac.tunes && !isOn(fault, home))
    return `${scenario.mac.name} stays on channel ${home}`;
  switch (fault.kind) {
    case 'loss':
      return fault.loss + fault.miss === 0 ? 'its loss and miss are both 0' : whyNoSignal(scenario, fault);
    case 'bursty-loss':
      return fault.goodLoss + fault.badLoss === 0
        ? 'its goodLoss and badLoss are both 0'
        : whyNoSignal(scenario, fault);
    case 'link-down':
      return whyNoSignal(scenario, fault);
    case 'false-carrier':
    case 'jammer':
      if (fault.nodes.length === 0) return 'its list of nodes is empty';
      return fault.kind === 'false-carrier' && fault.chance === 0 ? 'its chance is 0' : undefined;
    case 'drift':
      return whyNoOffset(scenario, fault);
    default:
      return undefined;
  }
}

export function idleFaultWarning(place: string, { kind }: Fault, reason: string): string {
  return `${place}: this ${kind} fault can never act, since ${reason}. Change it, or remove it.`;
}
