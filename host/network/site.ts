import { GradedBus, type Grades } from '../../boards/sim/graded-bus.js';
import { distanceBetween, PathLoss, type Position, SinrMedium } from '../../boards/sim/path-loss.js';
import type { Adjacency } from '../../hal/adjacency.js';
import type { Medium } from '../../hal/air.js';
import type { RunSeed } from '../../hal/random.js';
import type { RadioFields } from '../scenario/radio-schema.js';
import { pairsWithin } from './neighbours.js';
import type { Pair } from './network.js';

/** Makes the medium of one run. */
export type Propagation = (hearers: Adjacency, slotUs: number, seed: RunSeed) => Medium;

/** Nodes with a physical relation to each other, before any link is chosen. */
export interface Site {
  /** The pairs in which either node can sense the other. */
  readonly hearing: readonly Pair[];
  canDecode(sender: number, listener: number): boolean;
  readonly propagation: Propagation;
}

export function gradesOf(
  { starts, items }: Adjacency,
  deliveryOf: (sender: number, listener: number) => number,
): Float32Array {
  const delivery = new Float32Array(items.length);
  for (let sender = 0; sender + 1 < starts.length; sender++) {
    for (let edge = starts[sender]; edge < starts[sender + 1]; edge++) delivery[edge] = deliveryOf(sender, items[edge]);
  }
  return delivery;
}

export function graded(grade: (hearers: Adjacency) => Grades): Propagation {
  let grades: Grades | undefined;
  return (hearers, slotUs, seed) => {
    grades ??= grade(hearers);
    return new GradedBus(hearers, grades, slotUs, seed);
  };
}

export function siteOf(positions: readonly Position[], radio: RadioFields, seed: number): Site {
  if (radio.model === 'log-distance') {
    const paths = new PathLoss(positions, radio, seed);
    return {
      hearing: pairsWithin(
        positions,
        Math.max(1, paths.reach),
        (one, other) => paths.level(one, other) >= paths.senseLevel,
      ),
      canDecode: (sender, listener) => paths.level(sender, listener) >= paths.decodeLevel,
      propagation: () => new SinrMedium(paths),
    };
  }
  const { range, senseRange = range, edgeDelivery, sendSuccess } = radio;
  const deliveryOf = (sender: number, listener: number): number => {
    const share = (distanceBetween(positions[sender], positions[listener]) / range) ** 2;
    return share <= 1 + 1e-12 ? Math.max(0, 1 - share * (1 - edgeDelivery)) : 0;
  };
  return {
    hearing: pairsWithin(positions, Math.max(range, senseRange)),
    canDecode: (sender, listener) => distanceBetween(positions[sender], positions[listener]) <= range * (1 + 1e-12),
    propagation: graded((hearers) => ({ delivery: gradesOf(hearers, deliveryOf), sendSuccess })),
  };
}
