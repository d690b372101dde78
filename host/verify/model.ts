// How much of a run the search keeps exact.
import { mistakeIn } from '../io/user-source.js';
import type { Scenario } from '../scenario/scenario.js';

export interface Model {
  /** The queue lengths that are tried one by one, rising from 0. */
  readonly lengths: readonly number[];
  /** With it, one more value stands for every length from here on. Without it, each play is one that can happen. */
  readonly horizon?: number;
  /** Otherwise each link's first packet has number 0 in every slot. */
  readonly tracksSequences: boolean;
  /** Frames that may be lost or missed, in all. */
  readonly faults: number;
  /** Only exceptions and broken invariants are violations. */
  readonly allowsConflicts?: boolean;
}

export interface QueuePlan extends Pick<Model, 'lengths' | 'horizon'> {
  readonly queueBound: number;
  readonly coversAllQueues: boolean;
}

/** For a MAC that declares no horizon. */
const DEFAULT_QUEUE_BOUND = 2;
/** The bound is lowered until the queues alone have no more combinations than this. */
const MAX_QUEUE_MIXES = 50_000;
/** The longest queue that is put to firmware. A counterexample has to bring that many packets. */
export const VERY_LONG = 100_000;

const below = (end: number): number[] => Array.from({ length: end }, (_, length) => length);

export function queueLimitOf({ traffic }: Scenario): number {
  return traffic.queueLimit ?? Number.POSITIVE_INFINITY;
}

function declaredHorizon({ mac, options }: Scenario): number {
  try {
    const horizon = mac.firmware?.queueHorizon?.(options) ?? Number.POSITIVE_INFINITY;
    // Whatever the firmware reads, the HAL tells an empty queue from others.
    if (horizon >= 0) return Math.max(1, Math.ceil(horizon));
    throw new Error(`return a queue length, not ${horizon}`);
  } catch (error) {
    throw mistakeIn(`${mac.name}: queueHorizon`, error);
  }
}

export function planQueues(scenario: Scenario, asked?: number): QueuePlan {
  const [horizon, limit] = [declaredHorizon(scenario), queueLimitOf(scenario)];
  const enough = Math.min(limit, horizon);
  const affordable = Math.max(1, Math.floor(MAX_QUEUE_MIXES ** (1 / scenario.links.length)) - 1);
  const wanted = asked ?? Math.min(Number.isFinite(enough) ? enough : DEFAULT_QUEUE_BOUND, affordable);
  const queueBound = Math.min(limit, wanted);
  if (queueBound >= horizon && queueBound < limit)
    return { queueBound, coversAllQueues: true, lengths: below(queueBound), horizon: queueBound };
  return { queueBound, coversAllQueues: queueBound === limit, lengths: below(queueBound + 1) };
}

/** True lengths round the horizon and far beyond it, with which to look for a violation that can really happen. */
export function widened(scenario: Scenario, model: Model, suspect: number = VERY_LONG): Model {
  const { horizon = 1 } = model;
  const limit = Math.min(VERY_LONG, queueLimitOf(scenario));
  const lengths = [0, 1, 2, ...[-1, 0, 1, 2, 3].map((step) => horizon + step), suspect, suspect + 1];
  const distinct = new Set(lengths.map((length) => Math.min(limit, length)));
  return { ...model, lengths: [...distinct].sort((a, b) => a - b), horizon: undefined };
}
