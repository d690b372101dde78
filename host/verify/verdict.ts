export interface VerifyOptions {
  /** Also explores up to this many lost or unsensed frames in all. */
  readonly faults?: number;
  /** The longest queue that is explored. */
  readonly queueBound?: number;
  /** For a MAC that collides by design: only its invariants are proved, and that no handler throws. */
  readonly allowConflicts?: boolean;
  readonly maxStates?: number;
  readonly maxSeconds?: number;
  /** Whether ordinary runs test the proof's assumptions. The default is true. */
  readonly seededRuns?: boolean;
}

export interface Counterexample {
  readonly slots: number;
  readonly violation: string;
  readonly timeline: readonly string[];
  /** A seeded run met it, so there may be a shorter way. */
  readonly isSeeded?: boolean;
}

/** What `minislot verify --json` prints. */
export interface Verdict {
  /** Proved free of conflicts, broken invariants and exceptions. It is false whenever `complete` is. */
  readonly safe: boolean;
  /** The question was settled, by a proof or by a counterexample. */
  readonly complete: boolean;
  readonly states: number;
  /** Slots played, one for each outcome from each state. */
  readonly transitions: number;
  readonly faults: number;
  readonly allowConflicts: boolean;
  /** The names of those that were checked. */
  readonly invariants: readonly string[];
  readonly queueBound: number;
  /** By the MAC's `queueHorizon` or the scenario's queue limit, the bound stands for all longer queues too. */
  readonly coversAllQueues: boolean;
  /** All that a proof still rests on, in words. */
  readonly assumptions: readonly string[];
  /** What the search assumed, and turned out false or could not be upheld. */
  readonly failedAssumption: string | null;
  /** The firmware acts on sequence numbers, so they were part of each state. */
  readonly tracksSequences: boolean;
  readonly seededRuns: number;
  /** What the scenario asks for that the verdict leaves out. */
  readonly warnings: readonly string[];
  /** Why it is not complete. */
  readonly stoppedBy: 'states' | 'time' | 'interrupt' | 'hidden state' | 'assumption' | null;
  readonly hiddenState: string | null;
  readonly counterexample: Counterexample | null;
  /** With fixed activation. Links are numbered from 1. */
  readonly stationary?: readonly {
    readonly links: readonly number[];
    readonly probability: number;
    readonly productForm: number;
  }[];
  readonly productFormError?: number;
  readonly timing: { readonly seconds: number };
}

/** @internal */
export const DEFAULT_LIMITS = { maxStates: 1_000_000, maxSeconds: 120 } as const;
