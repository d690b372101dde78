// Who takes the time from whom. `neighbours` is by board.
import { NOBODY } from './mac-board.js';

type Graph = readonly (readonly number[])[];

/** Those that can be reached from `root`, nearest first, each with the board before it. */
function spread(neighbours: Graph, root: number, isUsable: (board: number) => boolean): Map<number, number> {
  const parents = new Map([[root, root]]);
  for (const board of parents.keys()) {
    for (const next of neighbours[board]) if (isUsable(next) && !parents.has(next)) parents.set(next, board);
  }
  return parents;
}

function depthOf(parents: ReadonlyMap<number, number>): number {
  let depth = 0;
  for (let board = [...parents.keys()].pop() as number; parents.get(board) !== board; depth++)
    board = parents.get(board) as number;
  return depth;
}

/** The order of beacons: outward from the middle, so that a correction crosses the network in one round. */
export function beaconOrder(neighbours: Graph): number[] {
  const trees = neighbours.map((_, root) => spread(neighbours, root, () => true));
  const shallowFirst = trees.map((tree) => ({ tree, depth: depthOf(tree) })).sort((a, b) => a.depth - b.depth);
  return [...new Set(shallowFirst.flatMap(({ tree }) => [...tree.keys()]))];
}

/**
 * Boards that have the time keep it among themselves, and one that lacks it takes it from a neighbour. A board is its
 * own parent if it leads. Where no living board within reach has the time, the first starts it.
 */
export function parentsOf(
  neighbours: Graph,
  order: readonly number[],
  isJoined: (board: number) => boolean,
  isAlive: (board: number) => boolean,
): number[] {
  const parents = neighbours.map(() => NOBODY);
  for (const root of order) {
    if (!isJoined(root) || parents[root] !== NOBODY) continue;
    for (const [board, parent] of spread(neighbours, root, isJoined)) parents[board] = parent;
  }
  const covered = new Set<number>();
  for (const board of order.filter((one) => !isJoined(one) && isAlive(one))) {
    parents[board] = order.find((other) => isJoined(other) && neighbours[board].includes(other)) ?? NOBODY;
    if (covered.has(board)) continue;
    const within = [...spread(neighbours, board, isAlive).keys()];
    for (const one of within) covered.add(one);
    if (!within.some(isJoined)) parents[board] = board;
  }
  return parents;
}
