import { rowOf } from '../../../hal/runtime/adjacency.js';
import { breadthFirst, type ConflictGraph, linkCountOf } from './conflict-graph.js';

const BLOCKED = -1;
/** Each state is a mask of the links ahead, so very distant conflicts would make states huge. */
const MAX_SPAN = 1024;

/**
 * Every conflict-free schedule, as a path through a layered graph that decides one link in each layer.
 * Paths that block the same later links share a state. The heaviest schedule is then a longest path, found
 * exactly and in a time that is known beforehand.
 */
export class ScheduleDiagram {
  private readonly best: Float64Array;

  private constructor(
    // By state: the link that it decides, and the next state if that link is left out or taken.
    private readonly links: Int32Array,
    private readonly without: Int32Array,
    private readonly withLink: Int32Array,
  ) {
    this.best = new Float64Array(links.length + 1);
  }

  /** `null` if it needs more than `maxStates`. */
  static build(graph: ConflictGraph, maxStates: number): ScheduleDiagram | null {
    const given = Array.from({ length: linkCountOf(graph) }, (_, link) => link);
    const outermostFirst = breadthFirst(graph, given).reverse();
    const [{ order, places, span }] = [given, breadthFirst(graph, outermostFirst)]
      .map((candidate) => measure(graph, candidate))
      .sort((a, b) => a.cost - b.cost);
    if (span > MAX_SPAN) return null;
    const [links, without, withLink]: number[][] = [[], [], []];
    let layer = [0n];
    for (const [place, link] of order.entries()) {
      let blocks = 0n;
      for (const other of rowOf(graph, link)) if (places[other] > place) blocks |= 1n << BigInt(places[other] - place);
      const firstOfNext = links.length + layer.length;
      const next: bigint[] = [];
      // Keyed by text, because a Map hashes only the low bits of a bigint.
      const states = new Map<string, number>();
      const stateOf = (mask: bigint): number => {
        const key = mask.toString(32);
        if (!states.has(key)) states.set(key, firstOfNext + next.push(mask) - 1);
        return states.get(key) as number;
      };
      for (const mask of layer) {
        links.push(link);
        without.push(stateOf(mask >> 1n));
        withLink.push(mask & 1n ? BLOCKED : stateOf((mask | blocks) >> 1n));
      }
      if (firstOfNext + next.length > maxStates) return null;
      layer = next;
    }
    return new ScheduleDiagram(Int32Array.from(links), Int32Array.from(without), Int32Array.from(withLink));
  }

  /** The schedule with the largest sum of weights. It holds no link whose weight is 0. */
  heaviest(weights: ArrayLike<number>): number[] {
    const { links, without, withLink, best } = this;
    for (let state = links.length - 1; state >= 0; state--) {
      const left = best[without[state]];
      const taken = withLink[state] === BLOCKED ? 0 : weights[links[state]] + best[withLink[state]];
      best[state] = Math.max(taken, left);
    }
    const schedule: number[] = [];
    for (let state = 0; state < links.length; ) {
      const isTaken = best[state] > best[without[state]];
      if (isTaken) schedule.push(links[state]);
      state = isTaken ? withLink[state] : without[state];
    }
    return schedule;
  }
}

interface Ordering {
  readonly order: readonly number[];
  readonly places: Int32Array;
  /** The longest distance between two conflicting links, and the sum of each link's longest. */
  readonly span: number;
  readonly cost: number;
}

function measure(graph: ConflictGraph, order: readonly number[]): Ordering {
  const places = new Int32Array(order.length);
  for (const [place, link] of order.entries()) places[link] = place;
  let [span, cost] = [0, 0];
  for (const link of order) {
    const reach = rowOf(graph, link).reduce((most, other) => Math.max(most, places[other] - places[link]), 0);
    span = Math.max(span, reach);
    cost += reach;
  }
  return { order, places, span, cost };
}
