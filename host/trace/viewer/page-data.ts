// What the exported page holds. Tuples, and lists that are left out when empty, keep a long trace small.
import type { PackedCell } from '../../../hal/runtime/packed-cells.js';

/** The bits that flip in one word of all nodes' packed memories. Applied twice it is undone, so it serves both ways. */
export type Flip = readonly [at: number, bits: number];

/** The payload is in hex. */
export type PageFrame = readonly [source: number, destination: number, kind: number, value: number, payload?: string];

export interface PageStep {
  /** −1 is the start of the slot. */
  readonly phase: number;
  readonly frames: readonly PageFrame[];
  /** A negative source means busy. */
  readonly heard: readonly (readonly [node: number, source: number])[];
  readonly flips: readonly Flip[];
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
  /** Where the page or a run begins: what leads to the memories with which this slot began. */
  readonly leadIn?: readonly Flip[];
  readonly steps: readonly PageStep[];
  /** `end` is the first phase awake. */
  readonly naps?: readonly (readonly [node: number, start: number, end: number])[];
  readonly settings?: readonly (readonly [node: number, phase: number, what: number, value: number])[];
  readonly upsets?: readonly (readonly [node: number, kind: 'down' | 'reboot' | 'flip', bit: string])[];
  /** The link of each packet that firmware dropped, and of each that found its queue full. */
  readonly givenUp?: readonly number[];
  readonly refused?: readonly number[];
  /** Packets that reached the end of their flow, with their delay in slots, and the flow of each that was lost. */
  readonly reached?: readonly (readonly [flow: number, delay: number])[];
  readonly lost?: readonly number[];
  /** In the order of `counters`. */
  readonly counts?: readonly number[];
  readonly log?: readonly (readonly [node: number, phase: number, text: string])[];
  /** Places in `invariants`. */
  readonly broken?: readonly number[];
  /** Firmware threw in the last step. */
  readonly isUnfinished?: true;
}

export interface PageData {
  readonly nodes: readonly string[];
  readonly places: readonly (readonly [number, number])[];
  readonly links: readonly (readonly [number, number])[];
  readonly flows: readonly (readonly [from: number, to: number])[];
  readonly hears: readonly (readonly [number, number])[];
  readonly cells: readonly PackedCell[];
  readonly rowLength: number;
  readonly linkBits: readonly string[];
  /** The name of each kind, by its number. */
  readonly kinds: readonly string[];
  readonly counters: readonly string[];
  readonly invariants: readonly string[];
  /** A user's MAC may mean anything by a kind such as RTS. */
  readonly isBuiltIn: boolean;
  readonly homeChannel: number;
  readonly miniSlots: number;
  readonly burst: number;
  readonly runs: number;
  readonly slots: readonly PageSlot[];
}
