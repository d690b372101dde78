import TinyQueue from 'tinyqueue';
import { NO_LINK } from '../../../hal/radio.js';
import { groupByRow, rowOf } from '../../../hal/runtime/adjacency.js';
import type { LinkTable } from '../../../hal/runtime/link-table.js';
import { type Pair, pairKey } from '../network/network.js';

/** How a node sends towards one destination. */
export interface Hop {
  readonly link: number;
  /** The rest of the way from here, this hop included. */
  readonly hops: number;
  readonly transmissions: number;
}

export interface Routes {
  /** By flow. */
  readonly ends: readonly Pair[];
  readonly firstLinks: Int32Array;
  /** By `pairKey(node, destination)`, for the nodes on some route. A hop comes after the one that it leads to. */
  readonly hops: ReadonlyMap<number, Hop>;
}

/** `NO_LINK` at the flow's end. */
export function nextLink({ ends, hops }: Routes, flow: number, node: number): number {
  return hops.get(pairKey(node, ends[flow][1]))?.link ?? NO_LINK;
}

export function linksOfRoute(routes: Routes, links: LinkTable, flow: number): number[] {
  const route: number[] = [];
  for (let link = routes.firstLinks[flow]; link !== NO_LINK; link = nextLink(routes, flow, links.to[link]))
    route.push(link);
  return route;
}

/** By link, the sum of `values`, which are by flow, over the flows that cross it. */
export function sumOverRoutes({ ends, hops }: Routes, links: LinkTable, values: ArrayLike<number>): Float64Array {
  const passing = new Map(ends.map(([from, to], flow) => [pairKey(from, to), values[flow]]));
  const sums = new Float64Array(links.count);
  for (const [key, { link }] of [...hops].reverse()) {
    const [value, next] = [passing.get(key) ?? 0, pairKey(links.to[link], key % 2 ** 16)];
    sums[link] += value;
    passing.set(next, (passing.get(next) ?? 0) + value);
  }
  return sums;
}

/** Costs are whole numbers of this part of a transmission, so that equal routes tie whatever the order of the sum. */
const COST_UNITS = 2 ** 16;

/**
 * Dijkstra's search from each destination, for the fewest expected transmissions. Of equal routes it takes the one of
 * fewer hops, and then the neighbour that comes first. `reliability` is by link. Ends with no route get no hop.
 */
export function findHops(
  links: LinkTable,
  reliability: (link: number) => number,
  ends: readonly Pair[],
): Map<number, Hop> {
  const incoming = groupByRow(links.nodeCount, links.to, Int32Array.from(links.to.keys()));
  const sources = groupByRow(
    links.nodeCount,
    ends.map(([, to]) => to),
    ends.map(([from]) => from),
  );
  const found = new Map<number, Hop>();
  for (const destination of new Set(ends.map(([, to]) => to))) {
    const wanted = new Set(rowOf(sources, destination));
    const settled = new Map<number, Hop>();
    const queue = new TinyQueue(
      [{ node: destination, via: destination, link: NO_LINK, hops: 0, cost: 0 }],
      (a, b) => a.cost - b.cost || a.hops - b.hops || a.via - b.via,
    );
    for (let best = queue.pop(); best && wanted.size > 0; best = queue.pop()) {
      const { node, link, hops, cost } = best;
      if (settled.has(node)) continue;
      settled.set(node, { link, hops, transmissions: cost / COST_UNITS });
      wanted.delete(node);
      for (const before of rowOf(incoming, node)) {
        if (settled.has(links.from[before]) || reliability(before) === 0) continue;
        const step = Math.round(COST_UNITS / reliability(before));
        queue.push({ node: links.from[before], via: node, link: before, hops: hops + 1, cost: cost + step });
      }
    }
    for (const source of rowOf(sources, destination)) {
      const way: [number, Hop][] = [];
      for (let node = source; node !== destination && !found.has(pairKey(node, destination)); ) {
        const hop = settled.get(node);
        if (!hop) break;
        way.push([pairKey(node, destination), hop]);
        node = links.to[hop.link];
      }
      for (const [key, hop] of way.reverse()) found.set(key, hop);
    }
  }
  return found;
}
