import { forceLink, forceManyBody, forceSimulation, forceX, forceY } from 'd3-force';
import { rowOf } from '../../../hal/runtime/adjacency.js';
import { hearingPairs, type Network, type Pair } from './network.js';

const SPACING = 30;

/** Hops from `root`, and 0 for nodes that it cannot reach. */
function hopsFrom({ hearers, nodeNames }: Network, root: number): number[] {
  const hops = new Map([[root, 0]]);
  for (const [node, count] of hops) {
    for (const other of rowOf(hearers, node)) if (!hops.has(other)) hops.set(other, count + 1);
  }
  return nodeNames.map((_, node) => hops.get(node) ?? 0);
}

/** Springs alone fold a large network over itself, so they start from hop counts to far-apart nodes. */
function springLayout(network: Network): Pair[] {
  const farthest = (...from: number[][]): number[] => {
    const nearest = from[0].map((_, node) => Math.min(...from.map((hops) => hops[node])));
    return hopsFrom(network, nearest.indexOf(nearest.reduce((most, hops) => Math.max(most, hops))));
  };
  const west = farthest(hopsFrom(network, 0));
  const east = farthest(west);
  const north = farthest(west, east);
  const south = farthest(north);
  const nodes = west.map((_, node) => ({
    x: (SPACING * (west[node] - east[node])) / 2 + Math.cos(node),
    y: (SPACING * (north[node] - south[node])) / 2 + Math.sin(node),
  }));
  const springs = hearingPairs(network.hearers).map(([source, target]) => ({ source, target }));
  forceSimulation(nodes)
    .force('springs', forceLink(springs).distance(SPACING))
    .force('repulsion', forceManyBody().strength(-60))
    .force('x', forceX().strength(0.01))
    .force('y', forceY().strength(0.01))
    .stop()
    .tick(Math.min(300, Math.ceil(100_000 / nodes.length)));
  return nodes.map(({ x, y }) => [x, y]);
}

/** Where to draw each node, centred in the unit square. */
export function placesOf(network: Network): Pair[] {
  const places = network.places ?? springLayout(network);
  const [[left, right], [top, bottom]] = [0, 1].map((axis) =>
    [Math.min, Math.max].map((pick) => places.reduce((bound, place) => pick(bound, place[axis]), places[0][axis])),
  );
  const size = Math.max(right - left, bottom - top) || 1;
  const fit = (value: number, middle: number): number => Number((0.5 + (value - middle) / size).toFixed(4));
  return places.map(([x, y]) => [fit(x, (left + right) / 2), fit(y, (top + bottom) / 2)]);
}
