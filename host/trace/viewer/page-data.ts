// What the exported page holds. Tuples keep a long trace small.

export interface PageStep {
  /** −1 is the start of the slot. */
  readonly phase: number;
  readonly frames: readonly (readonly [source: number, destination: number, kind: number, value: number])[];
  /** A negative source means busy. */
  readonly heard: readonly (readonly [node: number, source: number])[];
  readonly changes: readonly (readonly [node: number, cell: number, value: number])[];
}

export interface PageSlot {
  readonly run: number;
  readonly index: number;
  readonly conflict: boolean;
  readonly active: readonly number[];
  /** After this slot's arrivals. */
  readonly queues: readonly number[];
  /** A digit for each bit of each link, as the slot left it. */
  readonly linkBits: string;
  /** A list for each node, as the slot began. */
  readonly memory: readonly (readonly number[])[];
  readonly steps: readonly PageStep[];
}

export interface PageData {
  readonly nodes: readonly string[];
  readonly places: readonly (readonly [number, number])[];
  readonly links: readonly (readonly [number, number])[];
  readonly hears: readonly (readonly [number, number])[];
  readonly cells: readonly { readonly name: string; readonly bit?: number }[];
  readonly linkBits: readonly string[];
  readonly miniSlots: number;
  readonly burst: number;
  readonly runs: number;
  readonly slots: readonly PageSlot[];
}
