// What every kind of board offers the host.

import type { BoardKind } from './kinds.js';

/** A board or its port failed. The message names the board, the cause and the remedy. */
export class BoardError extends Error {
  override readonly name = 'BoardError';
  /** The counters of all boards at the end, if they had started. */
  boards?: readonly BoardReport[];
}

/** Nothing that makes sense came from the port, so another baud rate may help. */
export class NoGreetingError extends BoardError {}

/** How to reach one board, and how to set its radio. */
export interface BoardSettings {
  /** The node that the board plays, or nothing outside a network. */
  readonly node?: string;
  readonly kind: BoardKind;
  readonly port: string;
  readonly baud: number;
  readonly flowControl: 'none' | 'rtscts';
  /** The port's control lines. Without either, both are released if the board stays silent. */
  readonly dtr?: boolean;
  readonly rts?: boolean;
  /** How long a reply may take. */
  readonly timeoutMs: number;
  readonly power: number;
  /** For an RCP. */
  readonly channel: number;
  /** For a nanoCUL: MHz, dBm, and how soon after entering RX its carrier sense is valid. */
  readonly frequency: number;
  readonly carrierSense: number;
  readonly rssiSettleUs: number;
  /** Without it, the guard time follows from the measured error. */
  readonly guardUs?: number;
  /** Whether the run waits so as to keep within the band's duty cycle. */
  readonly pace?: boolean;
  /** The clock error of an emulated board. */
  readonly ppm?: number;
}

export class BoardCounters {
  framesSent = 0;
  framesReceived = 0;
  /** Frames that the board refused to send. */
  failedSends = 0;
  /** Frames that the radio could not decode. */
  damagedFrames = 0;
  /** Frames of this network that came after their phase had ended. */
  lateFrames = 0;
  /** Other people's traffic. */
  foreignFrames = 0;
  timeouts = 0;
  /** Broken frames on the serial line. */
  badChecksums = 0;
  reboots = 0;
  /** Frames of boards that it should hear, and did not get intact. */
  missedFrames = 0;
  /** The same, counted at the sender. */
  unheardFrames = 0;
  /** Times that the host reset it, because it had stopped sending or hearing. */
  restarts = 0;
}

export interface RoundTrip {
  readonly mean: number;
  readonly min: number;
  readonly max: number;
}

/** What a board adds that sends and listens at set times. */
export interface TimingReport {
  /** Requests that came too late, and were not carried out. */
  readonly lateCommands: number;
  /** Frames that ran over an edge of the listening window. */
  readonly mistimedFrames: number;
  /** Times that the board had to reset its radio chip. */
  readonly recoveries: number;
  /** Against the board to which it is aligned: its rate, and the largest recent error of the prediction. */
  readonly clockPpm: number;
  readonly syncErrorUs: number;
  readonly guardUs: number;
  /** The share of time spent sending, sync frames included, and the band's limit if one is known. */
  readonly dutyCycle: number;
  readonly dutyLimit: number | null;
  /** Present if some of that time fell under another limit than `dutyLimit`, which is then the lowest. */
  readonly dutyByLimit?: readonly Pick<TimingReport, 'dutyCycle' | 'dutyLimit'>[];
  /** Present if firmware has tuned the board above its `frequency`. */
  readonly highestMhz?: number;
}

export interface HandlerTimes {
  readonly longestUs: number;
  /** The call that came nearest to its deadline, or went furthest past it. */
  readonly tightest: { readonly tookUs: number; readonly allowedUs: number };
  readonly late: number;
}

/** What a board adds that runs the MAC itself. */
export interface OnBoardCounters {
  /** Handlers that ended too late for their next phase, and the frames that were therefore not sent. */
  readonly lateHandlers: number;
  readonly unsentFrames: number;
  /** Times that it left the run: with no beacons, with no arrivals, with a full log, or with part of its log lost. */
  readonly syncLosses: number;
  readonly lateArrivals: number;
  readonly logOverflows: number;
  readonly logGaps: number;
  readonly slotsWithLostText: number;
  /** Slots in which it took no part. */
  readonly slotsOut: number;
  readonly handlers: Readonly<Record<string, HandlerTimes>>;
}

export interface Footprint {
  readonly flashBytes: number;
  /** Without the stack. */
  readonly ramBytes: number;
  readonly stackBytes: number;
}

export interface BoardReport
  extends Readonly<BoardCounters>,
    Partial<TimingReport>,
    Partial<OnBoardCounters>,
    Partial<Footprint> {
  readonly node: string | null;
  readonly kind: string;
  readonly port: string;
  /** The firmware on the board, in its own words. */
  readonly version: string;
  /** From a request to its reply. That of a send includes the time on the air. */
  readonly roundTripUs: RoundTrip | null;
  /** Present if it did not start just as it was set: what differed, in words. */
  readonly remarks?: readonly string[];
}

export interface Board {
  readonly settings: BoardSettings;
  readonly counters: BoardCounters;
  /** Whether it answered only once DTR and RTS were released. */
  readonly needsLinesReleased: boolean;
  start(): Promise<void>;
  /** If it has fallen silent, waits for it to answer or be lost. */
  awaitAnswer(): Promise<void>;
  /** Resets it, and sets it up again. */
  restart(): Promise<void>;
  report(): BoardReport;
  /** The board's own time in microseconds, or nothing if no answer came. */
  readClock(): Promise<number | undefined>;
}

export interface Transmission {
  /** Boards are numbered by their place on the desk. */
  readonly board: number;
  readonly psdu: Uint8Array;
}

export interface Reception {
  readonly listener: number;
  /** `UNKNOWN_SOURCE` if the board sensed energy and cannot tell whose. */
  readonly sender: number;
  /** Only a clean frame has these. `timeUs` is on the listener's clock. */
  readonly frame?: { readonly rssi: number; readonly timeUs: number };
}

export interface Exchange {
  /** The boards that confirmed their frame. */
  readonly sent: readonly number[];
  readonly receptions: readonly Reception[];
}

/** Boards of one kind, which share the air. */
export interface Desk {
  readonly boards: readonly Board[];
  /** Marks this desk's frames apart from those of any other. */
  readonly panId: number;
  /** The host's time, in microseconds. */
  nowUs(): number;
  /**
   * Plays one phase. `channels` is by board; without it, each is on that of its settings. Rejects with `BoardError` once
   * a board is lost.
   */
  exchange(transmissions: readonly Transmission[], channels?: readonly number[]): Promise<Exchange>;
}

export function labelOf({ node, port }: Pick<BoardSettings, 'node' | 'port'>): string {
  return node === undefined ? port : `node ${node} on ${port}`;
}
