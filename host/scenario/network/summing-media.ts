import { distanceBetween, milliwatts, PathLoss, type Position, senseLevelOf } from '../../../boards/sim/path-loss.js';
import { estimatesOf, type PowerEstimates } from '../../../boards/sim/power-estimates.js';
import { ExactSinr, FlooredSinr, type Surround } from '../../../boards/sim/sinr.js';
import { groupByRow, rowOf } from '../../../hal/runtime/adjacency.js';
import type { Medium } from '../../../hal/runtime/air.js';
import { LIMITS, pastLimit } from '../../io/input/limits.js';
import { whole } from '../../io/text/format.js';
import { laterNeighbours } from './neighbours.js';
import type { NetworkPlan } from './plan.js';

/** Makes the medium of each run under `log-distance`. The runs share what is worked out for the site. */
export function summingMedia(paths: PathLoss): () => Medium {
  const { floor } = paths.model;
  let estimates: PowerEstimates | undefined;
  let surround: Surround | undefined;
  return () => {
    if (floor === undefined) {
      estimates ??= estimatesOf(paths);
      return new ExactSinr(paths, estimates);
    }
    surround ??= surroundOf(paths, floor);
    return new FlooredSinr(paths, surround);
  };
}

function surroundOf(paths: PathLoss, floor: number): Surround {
  const { positions } = paths;
  const later = laterNeighbours(positions, paths.reachOf(floor), (one, other) => paths.level(one, other) >= floor, {
    limit: LIMITS.pairsAboveFloor,
    error: () => pastLimit(LIMITS.pairsAboveFloor, 'pairs of nodes are above radio.floor', 'Raise it, or remove it.'),
  });
  const { length } = later.items;
  const [senders, listeners] = [new Int32Array(2 * length), new Int32Array(2 * length)];
  for (const node of positions.keys()) senders.fill(node, later.starts[node], later.starts[node + 1]);
  senders.set(later.items, length);
  listeners.set(later.items);
  listeners.set(senders.subarray(0, length), length);
  const reached = groupByRow(positions.length, senders, listeners);
  const powers = new Float64Array(reached.items.length);
  let edge = 0;
  for (const sender of positions.keys())
    for (const node of rowOf(reached, sender)) powers[edge++] = milliwatts(paths.level(sender, node));
  return { ...reached, powers };
}

const LARGE_NETWORK = 400;
/** A floor this far below the weakest signal that is sensed ignores only those with under 3% of its power. */
const FLOOR_MARGIN_DB = 15;

/** Words for a large site with no floor, where one would leave out most pairs. */
export function floorAdvice({ positions = [], radio }: Partial<NetworkPlan> = {}): string | undefined {
  if (radio?.model !== 'log-distance' || radio.floor !== undefined || positions.length < LARGE_NETWORK)
    return undefined;
  const floor = Math.max(-200, Math.floor(senseLevelOf(radio) - FLOOR_MARGIN_DB));
  const range = new PathLoss(positions, { ...radio, shadowing: 0 }, 0).reachOf(floor);
  const samples = positions.filter((_, node) => node % Math.floor(positions.length / 20) === 0);
  const nearTo = (sample: Position): number => positions.filter((one) => distanceBetween(sample, one) <= range).length;
  const near = samples.reduce((total, sample) => total + nearTo(sample), 0) / samples.length;
  if (near > positions.length / 4 || near * positions.length > LIMITS.pairsAboveFloor) return undefined;
  return `every frame is added up at all ${whole(positions.length)} nodes. --set radio.floor=${floor} ignores weaker signals. That is faster, but flatters a busy network, so compare a short run of each.`;
}
