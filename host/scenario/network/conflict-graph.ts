import { type Adjacency, groupByRow, rowOf } from '../../../hal/runtime/adjacency.js';
import { LIMITS, pastLimit } from '../../io/input/limits.js';
import type { Network } from './network.js';

/** For each link, the links that it conflicts with. */
export type ConflictGraph = Adjacency;

const graphs = new WeakMap<Network, ConflictGraph | null>();

/** `null` past the limit. Node-level runs need no conflict graph. */
export function conflictGraphIfSmall(network: Network): ConflictGraph | null {
  if (!graphs.has(network)) graphs.set(network, build(network));
  return graphs.get(network) ?? null;
}

export function conflictGraphOf(network: Network): ConflictGraph {
  const graph = conflictGraphIfSmall(network);
  if (graph) return graph;
  throw pastLimit(
    LIMITS.listedConflictPairs,
    'pairs of conflicting links',
    'Use a sparser network, or only run it, at node level.',
  );
}

/** For each link, the sum of `values` over the links whose senders reach its receiver, and the other way round. */
export function sumsAround({ links, hearers }: Network, values: ArrayLike<number>): [Float64Array, Float64Array] {
  const around = (ends: Int32Array, at: Int32Array): Float64Array => {
    const own = new Float64Array(links.nodeCount);
    for (let link = 0; link < links.count; link++) own[ends[link]] += values[link];
    const near = own.map((value, node) => rowOf(hearers, node).reduce((sum, hearer) => sum + own[hearer], value));
    return new Float64Array(links.count).map((_, link) => near[at[link]]);
  };
  return [around(links.from, links.to), around(links.to, links.from)];
}

/** At least this many pairs conflict. It takes no longer than reading the network. */
export function leastConflictPairs(network: Network): number {
  const [senders, receivers] = sumsAround(network, new Uint8Array(network.links.count).fill(1));
  return senders.reduce((total, count, link) => total + Math.max(count, receivers[link]) - 1, 0) / 2;
}

function build(network: Network): ConflictGraph | null {
  const { links, hearers } = network;
  const least = leastConflictPairs(network);
  if (least > LIMITS.listedConflictPairs) return null;
  const ids = links.from.map((_, link) => link);
  const incoming = groupByRow(links.nodeCount, links.to, ids);
  const starts = new Int32Array(links.count + 1);
  // A link's conflicts are two sets together, and `least` counts the larger.
  const items = new Int32Array(4 * least);
  let count = 0;
  const lastListedFor = new Int32Array(links.count).fill(-1);
  for (const link of ids) {
    lastListedFor[link] = link;
    const listLinksAround = (end: number, linksOf: Adjacency): void => {
      for (let at = hearers.starts[end] - 1; at < hearers.starts[end + 1]; at++) {
        const node = at < hearers.starts[end] ? end : hearers.items[at];
        for (let i = linksOf.starts[node]; i < linksOf.starts[node + 1]; i++) {
          const other = linksOf.items[i];
          if (lastListedFor[other] !== link) items[count++] = other;
          lastListedFor[other] = link;
        }
      }
    };
    // The ends of a link hear each other, so these two also cover every shared node.
    listLinksAround(links.to[link], links.outgoing);
    listLinksAround(links.from[link], incoming);
    if (count > 2 * LIMITS.listedConflictPairs) return null;
    starts[link + 1] = count;
  }
  return { starts, items: items.slice(0, count) };
}

export function linkCountOf(graph: ConflictGraph): number {
  return graph.starts.length - 1;
}

/** The conflicts among `links` alone, renumbered by their place in that list. */
export function subgraph(graph: ConflictGraph, links: readonly number[]): ConflictGraph {
  const places = new Int32Array(linkCountOf(graph)).fill(-1);
  for (const [place, link] of links.entries()) places[link] = place;
  const starts = new Int32Array(links.length + 1);
  const items: number[] = [];
  for (const [place, link] of links.entries()) {
    for (const other of rowOf(graph, link)) if (places[other] >= 0) items.push(places[other]);
    starts[place + 1] = items.length;
  }
  return { starts, items: Int32Array.from(items) };
}

/** Breadth first from each of `roots` that has not been reached yet. */
export function breadthFirst(graph: ConflictGraph, roots: Iterable<number>): number[] {
  const order: number[] = [];
  const isReached = new Uint8Array(linkCountOf(graph));
  const reach = (link: number): void => {
    if (!isReached[link]) order.push(link);
    isReached[link] = 1;
  };
  let next = 0;
  for (const root of roots) {
    reach(root);
    while (next < order.length) rowOf(graph, order[next++]).forEach(reach);
  }
  return order;
}
