import { distanceBetween, type Position } from '../../../boards/sim/path-loss.js';
import { type Adjacency, rowOf } from '../../../hal/runtime/adjacency.js';
import { LIMITS, pastLimit } from '../../io/input/limits.js';
import type { Pair } from './network.js';

type Accept = (one: number, other: number) => boolean;

const HEARING = {
  limit: LIMITS.hearingPairs as number,
  error: (): Error =>
    pastLimit(LIMITS.hearingPairs, 'pairs of nodes hear each other', 'Use a shorter range, or fewer nodes.'),
};

/** The pairs that are at most `range` apart and pass `accept`, each with the earlier node first, in order. */
export function pairsWithin(
  positions: readonly Position[],
  range: number,
  accept: Accept = (): boolean => true,
): Pair[] {
  const later = laterNeighbours(positions, range, accept, HEARING);
  return positions.flatMap((_, node) => Array.from(rowOf(later, node).sort(), (other): Pair => [node, other]));
}

/** The same by their earlier node. Nodes are sorted into cubes of that size, so only adjacent cubes are compared. */
export function laterNeighbours(
  positions: readonly Position[],
  range: number,
  accept: Accept,
  most: typeof HEARING,
): Adjacency {
  // A little slack keeps a pair at exactly the range from being lost to rounding.
  const limit = range * (1 + 1e-12);
  const cubeOf = (position: Position): number[] => position.map((value) => Math.floor(value / (limit * 1.0001 || 1)));
  const cubes = new Map<string, number[]>();
  const around = new Map<string, number[][]>();
  const keys = positions.map((position, node) => {
    const key = cubeOf(position).join();
    if (!cubes.get(key)?.push(node)) cubes.set(key, [node]);
    return key;
  });
  const adjacentTo = (node: number): number[][] => {
    const [x, y, z] = cubeOf(positions[node]);
    const steps = [-1, 0, 1];
    const near = new Set(
      steps.flatMap((dx) => steps.flatMap((dy) => steps.map((dz) => `${x + dx},${y + dy},${z + dz}`))),
    );
    return [...near].map((key) => cubes.get(key) ?? []).filter((nodes) => nodes.length > 0);
  };
  // Counting in a flat list first keeps a refusal quick and small.
  const others: number[] = [];
  const ends = positions.map((position, node) => {
    if (!around.has(keys[node])) around.set(keys[node], adjacentTo(node));
    for (const cube of around.get(keys[node]) ?? []) {
      for (const other of cube) {
        if (other > node && distanceBetween(position, positions[other]) <= limit && accept(node, other))
          others.push(other);
      }
    }
    if (others.length > most.limit) throw most.error();
    return others.length;
  });
  return { starts: Int32Array.from([0, ...ends]), items: Int32Array.from(others) };
}
