import { Fate } from '../../../boards/faults/signal-filter.js';
import { GradedBus, type Grades, UNHEARD } from '../../../boards/sim/graded-bus.js';
import { distanceBetween, PathLoss, type Position } from '../../../boards/sim/path-loss.js';
import type { Adjacency } from '../../../hal/runtime/adjacency.js';
import type { Medium } from '../../../hal/runtime/air.js';
import type { RunSeed } from '../../../hal/runtime/random.js';
import type { RadioFields } from '../radio-schema.js';
import { pairsWithin } from './neighbours.js';
import type { Pair } from './network.js';
import { pairKey, pairOfKey } from './network.js';
import { summingMedia } from './summing-media.js';

/** How a site differs from the plain bus. */
export interface Traits {
  /** Some frames are decoded only some of the time. */
  readonly isLossy: boolean;
  readonly isOneWay: boolean;
  readonly hasSenseOnly: boolean;
  readonly addsPowers: boolean;
}

/** How frames cross a site. */
export interface Propagation {
  /** Makes the medium of one run. */
  medium(hearers: Adjacency, slotUs: number, seed: RunSeed): Medium;
  /** What becomes of a lone frame between two nodes of a hearing pair, with the best of luck. */
  bestFate(sender: number, listener: number): Fate;
  traits(): Traits;
}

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
  /** With `changes`: when the measurements end. */
  readonly endUs?: number;
}

/** Over time. Where that leaves nothing, as when only the very last measurement is good, it is over the measurements. */
export function meanDelivery({ delivery, changes = [], endUs = 0 }: Direction): number {
  const steps = [{ timeUs: 0, delivery }, ...changes];
  const sumOf = (weightOf: (index: number) => number): number =>
    steps.reduce((total, step, index) => total + Math.max(0, step.delivery) * weightOf(index), 0);
  const area = changes.length > 0 ? sumOf((index) => (steps[index + 1]?.timeUs ?? endUs) - steps[index].timeUs) : 0;
  return area > 0 ? area / endUs : sumOf(() => 1) / steps.length;
}

type GradeOf = (sender: number, listener: number) => Omit<Direction, 'from' | 'to'>;

function described(hearing: readonly Pair[], gradeOf: GradeOf, known: Partial<Traits>): Omit<Propagation, 'medium'> {
  const ratiosOf = (sender: number, listener: number): number[] => {
    const { delivery, changes = [] } = gradeOf(sender, listener);
    return [delivery, ...changes.map((change) => change.delivery)];
  };
  const bestFate = (sender: number, listener: number): Fate => {
    const ratios = ratiosOf(sender, listener);
    return ratios.some((ratio) => ratio > 0) ? Fate.CLEAN : ratios.includes(0) ? Fate.GARBLED : Fate.UNSENSED;
  };
  const isUnsteady = (ratios: readonly number[]): boolean =>
    ratios.some((ratio) => ratio !== ratios[0] || !Number.isInteger(ratio));
  const survey = (): Traits => ({
    isLossy: known.isLossy || hearing.some(([a, b]) => isUnsteady(ratiosOf(a, b)) || isUnsteady(ratiosOf(b, a))),
    isOneWay: hearing.some(([a, b]) => bestFate(a, b) !== bestFate(b, a)),
    hasSenseOnly: hearing.some(([a, b]) => bestFate(a, b) === Fate.GARBLED && bestFate(b, a) === Fate.GARBLED),
    addsPowers: known.addsPowers ?? false,
  });
  let traits: Traits | undefined;
  return {
    bestFate,
    traits(): Traits {
      traits ??= survey();
      return traits;
    },
  };
}

function graded(
  hearing: readonly Pair[],
  gradeOf: GradeOf,
  sendSuccess: number = 1,
  isLossy: boolean = false,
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
  return {
    ...described(hearing, gradeOf, { isLossy: isLossy || sendSuccess < 1 }),
    medium(hearers: Adjacency, slotUs: number, seed: RunSeed): Medium {
      grades ??= grade(hearers);
      return new GradedBus(hearers, grades, slotUs, seed);
    },
  };
}

/** `hasDeadLinks` says that some links join nodes that do not hear each other. */
export function measuredSite(directions: readonly Direction[], sendSuccess?: number, hasDeadLinks?: boolean): Site {
  const heard = directions.filter((one) => [one, ...(one.changes ?? [])].some(({ delivery }) => delivery !== UNHEARD));
  const byEnds = new Map(heard.map((direction) => [pairKey(direction.from, direction.to), direction]));
  const pairs = Float64Array.from(
    new Set(heard.map(({ from, to }) => pairKey(Math.min(from, to), Math.max(from, to)))),
  ).sort();
  const directionOf = (from: number, to: number): Direction =>
    byEnds.get(pairKey(from, to)) ?? { from, to, delivery: UNHEARD };
  const hearing = Array.from(pairs, pairOfKey);
  return {
    hearing,
    deliveryOf: (sender, listener) => (sendSuccess ?? 1) * meanDelivery(directionOf(sender, listener)),
    propagation: graded(hearing, directionOf, sendSuccess, hasDeadLinks),
  };
}

export function siteOf(positions: readonly Position[], radio: RadioFields, seed: number): Site {
  if (radio.model === 'log-distance') {
    const paths = new PathLoss(positions, radio, seed);
    const hearing = pairsWithin(
      positions,
      paths.reachOf(paths.senseLevel),
      (one, other) => paths.level(one, other) >= paths.senseLevel,
    );
    const deliveryOf = (sender: number, listener: number): number =>
      Number(paths.level(sender, listener) >= paths.decodeLevel);
    const facts = described(hearing, (...ends) => ({ delivery: deliveryOf(...ends) }), { addsPowers: true });
    return { hearing, deliveryOf, propagation: { ...facts, medium: summingMedia(paths) } };
  }
  const { range, senseRange = range, edgeDelivery, sendSuccess, constantLoss, openEdge } = radio;
  const reach = Math.max(range, senseRange);
  const isWithin = (one: number, other: number): boolean =>
    !openEdge || distanceBetween(positions[one], positions[other]) < reach;
  const deliveryOf = (sender: number, listener: number): number => {
    const share = (distanceBetween(positions[sender], positions[listener]) / range) ** 2;
    if (share > 1 + 1e-12 || !isWithin(sender, listener)) return 0;
    return constantLoss ? edgeDelivery : Math.max(0, 1 - share * (1 - edgeDelivery));
  };
  const hearing = pairsWithin(positions, reach, isWithin);
  return {
    hearing,
    deliveryOf: (sender, listener) => sendSuccess * deliveryOf(sender, listener),
    propagation: graded(hearing, (sender, listener) => ({ delivery: deliveryOf(sender, listener) }), sendSuccess),
  };
}
