import type { BoardReport } from '../../../boards/board.js';
import type { NodeEnergy } from './energy.js';
import type { Interval } from './estimates.js';

export interface LinkResult {
  readonly from: string;
  readonly to: string;
  /** Packets that arrived, a slot. */
  readonly offered: number;
  readonly meanQueue: number;
  readonly throughput: number;
  /** The share of slots in which the link held the channel. */
  readonly activeShare: number;
}

/** From the start of the slot in which a packet arrives to the end of the one in which it is acknowledged. */
export interface Delay {
  readonly mean: number;
  readonly p50: number;
  readonly p99: number;
}

/** Packets that found a queue full, and those that firmware gave up before any receiver had them. */
interface Losses {
  readonly fullQueue: number;
  readonly firmware: number;
}

/** What became of packets between the two ends of their flows, as totals over all runs. */
export interface EndToEnd {
  /** The sum of the next three. */
  readonly generated: number;
  readonly delivered: number;
  readonly lost: number;
  readonly inFlight: number;
  /** Delivered over generated. */
  readonly deliveryRatio: number | null;
  /** From the start of the slot in which a packet is generated to the end of the one in which it is delivered. */
  readonly delay: Delay | null;
  readonly delayMs: Delay | null;
  readonly lostTo: Losses;
  /** The same by link, for those that lost any. */
  readonly lostAt: readonly (Losses & { readonly from: string; readonly to: string })[];
}

export interface BrokenInvariant {
  readonly name: string;
  /** How many ended with it broken. */
  readonly slots: number;
  /** Runs count from 1. */
  readonly first: { readonly run: number; readonly slot: number };
}

/** What `minislot run --json` prints. All of it but `timing` follows from the scenario and its seed. */
export interface RunResult {
  /** What was run, with the defaults filled in. */
  readonly scenario: {
    readonly network: string;
    readonly nodes: number;
    readonly mac: { readonly name: string; readonly [option: string]: unknown };
    readonly level: 'node' | 'link';
    readonly traffic: {
      readonly pattern: string;
      readonly load: number | null;
      readonly queueLimit: number | null;
      readonly perSecond?: number;
    };
    readonly channel: { readonly loss: number; readonly miss: number };
    readonly phy: string;
    readonly slots: number;
    readonly runs: number;
    readonly seed: number;
  };
  /** Slots played, over all runs. */
  readonly slotsRun: number;
  /** The run was stopped early, and the figures cover `slotsRun` slots. */
  readonly interrupted: boolean;
  /** Packets a link: over all slots, and after the last. */
  readonly meanQueue: number;
  readonly finalQueue: number;
  /** Packets acknowledged a slot, over the whole network. */
  readonly throughput: number;
  /** Totals over all runs. `arrived` is the sum of the next three. */
  readonly arrived: number;
  readonly acknowledged: number;
  readonly dropped: number;
  readonly queued: number;
  /** Packets that reached their receiver, repeats left out. A lost ACK puts it ahead of `acknowledged`. */
  readonly delivered: number;
  /** Present if firmware acknowledged packets that nobody received. Throughput, goodput and delay count them. */
  readonly unreceived?: number;
  /** Present if firmware dropped packets: that part of `dropped`. */
  readonly givenUp?: number;
  /** Present if the MAC has counters: totals over nodes and runs. */
  readonly counters?: Readonly<Record<string, number>>;
  /** Present if any invariant did not hold, earliest first. */
  readonly brokenInvariants?: readonly BrokenInvariant[];
  readonly conflictSlots: number;
  /** 0 at link level, which has no radios. */
  readonly frames: number;
  /** Data time over slot time. */
  readonly efficiency: number;
  /** Acknowledged payload, over the whole network. */
  readonly goodputKbps: number;
  readonly slotMs: number;
  /** In slots, over the packets of all runs; `null` if none was acknowledged. */
  readonly delay: Delay | null;
  readonly delayMs: Delay | null;
  /** Acknowledged packets that `delay` leaves out, because the backlog was too large to time them all. */
  readonly untimed: number;
  /** Jain's index of the throughputs of the links that had traffic. */
  readonly fairness: number | null;
  /** 95% intervals of the means, over whole runs; `null` with fewer than two. */
  readonly interval95: {
    readonly meanQueue: Interval;
    readonly throughput: Interval;
    readonly meanDelay: Interval | null;
  } | null;
  /** Queues were still growing at the end, so the means depend on the length of the run. */
  readonly growing: boolean;
  readonly links: readonly LinkResult[];
  /** These two are present if the scenario has a sink or flows. The figures above then count each hop. */
  readonly endToEnd?: EndToEnd;
  readonly flows?: readonly (EndToEnd & { readonly from: string; readonly to: string; readonly hops: number })[];
  /** By node, if the scenario has an `energy` profile. */
  readonly energy?: readonly NodeEnergy[];
  /** Only in a run on boards. These are measurements, and differ from one run to the next. */
  readonly boards?: readonly BoardReport[];
  readonly timing: { readonly seconds: number; readonly slotsPerSecond: number; readonly framesPerSecond: number };
}
