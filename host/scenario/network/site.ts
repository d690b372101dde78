import { GradedBus, type Grades, UNHEARD } from '../../../boards/sim/graded-bus.js';
import { distanceBetween, PathLoss, type Position, SinrMedium } from '../../../boards/sim/path-loss.js';
import type { Adjacency } from '../../../hal/runtime/adjacency.js';
import type { Medium } from '../../../hal/runtime/air.js';
import type { RunSeed } from '../../../hal/runtime/random.js';
import type { RadioFields } from '../radio-schema.js';
import { pairsWithin } from './neighbours.js';
import type { Pair } from './network.js';
import { pairKey, pairOfKey } from './network.js';

/** Makes the medium of one run. */
export type Propagation = (hearers: Adjacency, slotUs: number, seed: RunSeed) => Medium;

/** Nodes with a physical relation to each other, before any link is chosen. */
export interface Site {
  /** The pairs in which either node can sense the other, each with the earlier node first, in order. */
  readonly hearing: readonly Pair[];
  /** The chance that a lone frame is decoded, on average. */
  deliveryOf(sender: number, listener: number): number;
  readonly propagation: Propagation;
}

/** How well one node is heard at another: the chance of decoding, or `UNHEARD`. */
export interface Direction {
  readonly from: number;
  readonly to: number;
  readonly delivery: number;
  readonly changes?: readonly { readonly timeUs: number; readonly delivery: number }[];
}

export function meanDelivery({ delivery, changes = [] }: Direction): number {
  return (
    changes.reduce((total, change) => total + Math.max(0, change.delivery), Math.max(0, delivery)) /
    (1 + changes.length)
  );
}

function graded(
  gradeOf: (sender: number, listener: number) => Omit<Direction, 'from' | 'to'>,
  sendSuccess?: number,
): Propagation {
  let grades: Grades | undefined;
  const grade = ({ starts, items }: Adjacency): Grades => {
    const delivery = new Float32Array(items.length);
    const changes: NonNullable<Grades['changes']>[number][] = [];
    for (let sender = 0; sender + 1 < starts.length; sender++) {
      for (let edge = starts[sender]; edge < starts[sender + 1]; edge++) {
        const own = gradeOf(sender, items[edge]);
        delivery[edge] = own.delivery;
        for (const change of own.changes ?? []) changes.push({ ...change, edge });
      }
    }
    return { delivery, sendSuccess, changes: changes.sort((a, b) => a.timeUs - b.timeUs) };
  };
  return (hearers, slotUs, seed) => {
    grades ??= grade(hearers);
    return new GradedBus(hearers, grades, slotUs, seed);
  };
}

export function measuredSite(directions: readonly Direction[], sendSuccess?: number): Site {
  const heard = directions.filter((one) => [one, ...(one.changes ?? [])].some(({ delivery }) => delivery !== UNHEARD));
  const byEnds = new Map(heard.map((direction) => [pairKey(direction.from, direction.to), direction]));
  const pairs = Float64Array.from(
    new Set(heard.map(({ from, to }) => pairKey(Math.min(from, to), Math.max(from, to)))),
  ).sort();
  const directionOf = (from: number, to: number): Direction =>
    byEnds.get(pairKey(from, to)) ?? { from, to, delivery: UNHEARD };
  return {
    hearing: Array.from(pairs, pairOfKey),
    deliveryOf: (sender, listener) => (sendSuccess ?? 1) * meanDelivery(directionOf(sender, listener)),
    propagation: graded(directionOf, sendSuccess),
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
      deliveryOf: (sender, listener) => Number(paths.level(sender, listener) >= paths.decodeLevel),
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
    deliveryOf: (sender, listener) => sendSuccess * deliveryOf(sender, listener),
    propagation: graded((sender, listener) => ({ delivery: deliveryOf(sender, listener) }), sendSuccess),
  };
}
