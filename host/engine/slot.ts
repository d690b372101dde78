import type { BoardReport } from '../../boards/board.js';
import type { CellValue } from '../../hal/memory.js';
import type { GivenUp } from '../../hal/runtime/packet-queues.js';
import type { LogLine } from '../../hal/runtime/reports.js';

/** What became of packets between the ends of their flows. A flow is an index into `scenario.flows`. */
export interface FlowEvents {
  /** The flow of each new packet. */
  readonly generated: readonly number[];
  /** `delay` is in slots, from 1. */
  readonly delivered: readonly { readonly flow: number; readonly delay: number }[];
  /** On that link the queue was full, or else firmware gave the packet up. */
  readonly lost: readonly { readonly flow: number; readonly link: number; readonly byFirmware: boolean }[];
}

/** What became of packets and links in one slot. Links are indices into `scenario.links`. */
export interface SlotEvents {
  readonly run: number;
  readonly index: number;
  /** The link of each packet that arrived. One that a node forwards arrives as the next slot begins. */
  readonly arrived: readonly number[];
  /** The link of each of those that found its queue full, and then of each packet in `givenUp`. */
  readonly dropped: readonly number[];
  /** The link of each packet that its receiver got for the first time. */
  readonly delivered: readonly number[];
  /** The link of each packet that was acknowledged, and so left its queue. */
  readonly acknowledged: readonly number[];
  /** The links that held the channel, in no set order. */
  readonly active: readonly number[];
  /** Two conflicting links sent in the same data phase. */
  readonly conflict: boolean;
  /** Present if a packet of a flow was generated, delivered or lost. */
  readonly endToEnd?: FlowEvents;
  /** Present if firmware dropped packets. */
  readonly givenUp?: readonly GivenUp[];
  /** Present if the MAC has counters: what all nodes added to each. */
  readonly counters?: Readonly<Record<string, number>>;
  /** Present if firmware logged, and the run was asked for that. */
  readonly log?: readonly LogLine[];
  /** Present if invariants do not hold as the slot ends: their names. */
  readonly broken?: readonly string[];
}

/** What happened in one slot. A subscriber may keep it. */
export interface Slot extends SlotEvents {
  /** The number of frames put on the air. */
  readonly frames: number;
  /** Present if the run was asked for it. */
  readonly memory?: SlotMemory;
  /** Present if the scenario has an `energy` profile. */
  readonly radioTimes?: RadioTimes;
  /** In a run on boards, their counters so far. */
  readonly boards?: readonly BoardReport[];
}

/** By node. A radio listens for the rest of the slot. */
export interface RadioTimes {
  readonly sendingUs: readonly number[];
  readonly asleepUs: readonly number[];
}

/** Memories by name, as a slot left them, in the order of `scenario.nodes` and `scenario.links`. */
export interface SlotMemory {
  /** Empty at link level. */
  readonly nodes: readonly Readonly<Record<string, CellValue>>[];
  /** Bits that belong to a link, such as `NA`. */
  readonly links: readonly Readonly<Record<string, boolean>>[];
}

/** @internal The links of the arrivals that found their queue full. */
export function refusedIn({ dropped, givenUp }: SlotEvents): readonly number[] {
  return givenUp ? dropped.slice(0, -givenUp.length) : dropped;
}
