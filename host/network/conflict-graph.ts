import { type Adjacency, groupByRow, rowOf } from '../../hal/adjacency.js';
import { InputError } from '../input/input-error.js';
import type { Network } from './network.js';

export const MAX_CONFLICT_PAIRS = 5_000_000;

/** For each link, the links that it conflicts with. */
export type ConflictGraph = Adjacency;

const graphs = new WeakMap<Network, ConflictGraph | null>();

/** `null` past `MAX_CONFLICT_PAIRS`. Node-level runs need no conflict graph, so they have no such limit. */
export function conflictGraphIfSmall(network: Network): ConflictGraph | null {
  if (!graphs.has(network)) graphs.set(network, build(network));
  return graphs.get(network) ?? null;
}

export function conflictGraphOf(network: Network): ConflictGraph {
  const graph = conflictGraphIfSmall(network);
  if (graph) return graph;
  throw new InputError(
    `this network has more than the limit of ${MAX_CONFLICT_PAIRS.toLocaleString('en-US')} pairs of conflicting ` +
      'links. Use a sparser one, or run it at node level.',
  );
}

function build({ links, hearers }: Network): ConflictGraph | null {
  const ids = links.from.map((_, link) => link);
  const incoming = groupByRow(links.nodeCount, links.to, ids);
  const starts = new Int32Array(links.count + 1);
  const items: number[] = [];
  const lastListedFor = new Int32Array(links.count).fill(-1);
  for (const link of ids) {
    lastListedFor[link] = link;
    const listLinksAround = (end: number, linksOf: Adjacency): void => {
      for (const node of [end, ...rowOf(hearers, end)]) {
        for (let i = linksOf.starts[node]; i < linksOf.starts[node + 1]; i++) {
          const other = linksOf.items[i];
          if (lastListedFor[other] !== link) items.push(other);
          lastListedFor[other] = link;
        }
      }
    };
    // The ends of a link hear each other, so these two also cover every shared node.
    listLinksAround(links.to[link], links.outgoing);
    listLinksAround(links.from[link], incoming);
    if (items.length > 2 * MAX_CONFLICT_PAIRS) return null;
    starts[link + 1] = items.length;
  }
  return { starts, items: Int32Array.from(items) };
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
