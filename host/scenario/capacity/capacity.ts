import type { Consumer } from '../features.js';
import {
  breadthFirst,
  type ConflictGraph,
  conflictGraphIfSmall,
  conflictGraphOf,
  subgraph,
} from '../network/conflict-graph.js';
import { ScheduleDiagram } from '../network/schedule-diagram.js';
import type { Scenario } from '../scenario.js';
import { type Bottleneck, crowding, firstFitAirtime, heaviestClique } from './bounds.js';
import { leastAirtime } from './linear-program.js';

/** The largest factor by which the arrival rates can be multiplied and still be served, on a perfect channel. */
export interface Capacity {
  readonly exact: number | null;
  readonly lower: number;
  readonly upper: number;
  /** These links alone hold the factor down to `upper`. */
  readonly binding: readonly number[];
}

export const CAPACITY: Consumer = {
  name: 'the capacity',
  honours: ['energy', 'boards', 'senseOnly', 'flows'],
  leavesOut: ['loss', 'miss', 'faults', 'deliveryRatios', 'oneWayHearing', 'signalStrength'],
  consequence: 'it holds for perfect links, of which no two that conflict ever both succeed.',
};

/** Words to put after a claim about capacity, which firmware can beat by sending on several channels at once. */
export function capacityProviso({ mac, channels }: Scenario): string {
  return (mac.isUsers || mac.tunes) && channels.all.size > 1 ? ' on one channel' : '';
}

const MAX_PROGRAM_LINKS = 200;
const MAX_DIAGRAM_STATES = 400_000;
/** Past those limits, the program is solved for this many links round the bottleneck. */
const NEIGHBOURHOOD_LINKS = 48;
const SAME = 1 + 1e-8;

interface Demand {
  /** The links with traffic. `graph` and `rates` number them by their place here. */
  readonly links: readonly number[];
  readonly graph: ConflictGraph;
  /** The share of slots that each must hold the channel. */
  readonly rates: readonly number[];
}

function demandOf({ traffic, layout }: Scenario, graph: ConflictGraph): Demand {
  const links = [...traffic.rates.keys()].filter((link) => traffic.rates[link] > 0);
  return {
    links,
    graph: links.length === traffic.rates.length ? graph : subgraph(graph, links),
    rates: links.map((link) => traffic.rates[link] / layout.burst),
  };
}

/** `null` when no link has a rate. */
export async function capacityOf(scenario: Scenario): Promise<Capacity | null> {
  const demand = demandOf(scenario, conflictGraphOf(scenario.network));
  return demand.links.length > 0 ? solve(demand, (needed, enough) => enough <= needed * SAME) : null;
}

/** The capacity if it is known to be below 1. The quick bounds settle most cases, so that runs start at once. */
export async function shortfallOf(scenario: Scenario): Promise<Capacity | null> {
  const graph = conflictGraphIfSmall(scenario.network);
  if (!graph) return null;
  const demand = demandOf(scenario, graph);
  if (crowding(demand.graph, demand.rates).every((airtime) => airtime <= 1)) return null;
  const capacity = await solve(demand, (needed, enough) => enough <= Math.max(1, needed) * SAME, true);
  return capacity.upper * SAME < 1 ? capacity : null;
}

async function solve(
  { links, graph, rates }: Demand,
  isSettled: (needed: number, enough: number) => boolean,
  isHurried: boolean = false,
): Promise<Capacity> {
  let bottleneck: Bottleneck = heaviestClique(graph, rates);
  let enough = firstFitAirtime(graph, rates);
  const solveFor = async (part: readonly number[]): Promise<boolean> => {
    const partGraph = subgraph(graph, part);
    const diagram = ScheduleDiagram.build(partGraph, MAX_DIAGRAM_STATES);
    if (!diagram) return false;
    const solution = await leastAirtime(
      partGraph,
      diagram,
      part.map((link) => rates[link]),
    );
    if (part.length === links.length) enough = Math.min(enough, solution.enough);
    if (solution.needed > bottleneck.airtime * SAME) {
      bottleneck = { airtime: solution.needed, links: solution.links.map((link) => part[link]) };
    }
    return true;
  };
  if (!isSettled(bottleneck.airtime, enough)) {
    const fits = links.length <= (isHurried ? NEIGHBOURHOOD_LINKS : MAX_PROGRAM_LINKS);
    const isSolved = fits && (await solveFor([...links.keys()]));
    if (!isSolved) await solveFor(breadthFirst(graph, bottleneck.links).slice(0, NEIGHBOURHOOD_LINKS));
  }
  // Rounding hides the last digits, which are the solver's noise.
  const [lower, upper] = [enough, bottleneck.airtime].map((airtime) => Number((1 / airtime).toPrecision(12)));
  const exact = enough <= bottleneck.airtime * SAME ? upper : null;
  const binding = bottleneck.links.map((link) => links[link]).sort((a, b) => a - b);
  return { exact, lower: exact ?? lower, upper, binding };
}
