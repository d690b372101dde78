import type { RandomStreams } from '../../../hal/runtime/random.js';
import type { ConflictGraph } from '../../scenario/network/conflict-graph.js';

/** What a scheduler of the paper's ideal model works on. */
export interface LinkWorld {
  readonly graph: ConflictGraph;
  readonly queues: Int32Array;
  /** One stream for each link. A centralized scheduler draws from the first. */
  readonly random: RandomStreams;
}

export interface Scheduler {
  /** The links that hold the channel in this slot, as a new list. */
  schedule(slot: number): number[];
  /** A link's one-bit memories after the last `schedule`. */
  bitsOf?(link: number): Record<string, boolean>;
}
