import { BROADCAST, MAX_KIND } from '../../hal/frame.js';
import { UNKNOWN_SOURCE } from '../../hal/runtime/air.js';
import { encodeFrame, FCS_BYTES } from '../../hal/runtime/frame-codec.js';
import { PHY_PROFILES } from '../../hal/runtime/phy.js';
import type { BoardSettings, Desk, Exchange, Reception, Transmission } from '../board.js';
import type { Session } from '../serial/session.js';
import { sleep } from '../serial/timebase.js';
import { countStray } from '../stray-frame.js';
import { Alignment } from './alignment.js';
import { NanoculBoard } from './nanocul-board.js';
import { Observation, type Report } from './protocol.js';
import { channelMhz, SYNC_LAG_US } from './tuning.js';

const PHY = PHY_PROFILES.cc1101;
/** Two resonators of ±0.5% differ by up to this share. */
const RATE_SPREAD = 0.01;
/** For interrupt latency and the chip's own delays, which sync frames do not show. */
const LEAST_GUARD_US = 30;
/** Each of two boards may be off by twice what was last seen. */
const GUARDS_PER_ERROR = 4;
const FIRST_ROUNDS = 4;
const FIRST_ROUND_GAP_US = 20_000;
const LONGEST_SYNC_GAP_US = 500_000;
/** For a request to be decoded, and the FIFO filled or cleared. */
const LEAST_LEAD_US = 1500;
const LONGEST_LEAD_US = 100_000;

/** A clock read over the serial line. It is late by the way there, so a request sent at `hostUs` comes in time. */
interface Reading {
  readonly hostUs: number;
  readonly boardUs: number;
  readonly tripUs: number;
}

interface Played {
  /** By board: the time of its own sync word, or what it observed. */
  readonly sent: readonly (number | undefined)[];
  readonly reports: readonly (Report | undefined)[];
}

const airtimeOf = (psdu: Uint8Array): number => (PHY.headerBytes + psdu.length) * PHY.byteUs;
/** The chip adds a CRC of its own in place of the FCS. */
const packetOf = (psdu: Uint8Array): Uint8Array => psdu.subarray(0, -FCS_BYTES);

/** Boards that send at the same moment, so that frames truly overlap and carrier sense is the chip's. */
export class NanoculDesk implements Desk {
  readonly boards: readonly NanoculBoard[];
  private alignment: Alignment | undefined;
  private readings: (Reading | undefined)[] = [];
  private alignedAtUs = 0;
  private nextSyncUs = 0;
  private syncStamp = 0;
  private leadUs = LEAST_LEAD_US;
  private lateCommands = 0;

  constructor(
    settings: readonly BoardSettings[],
    private readonly session: Session,
    readonly panId: number,
  ) {
    this.boards = settings.map((own) => new NanoculBoard(own, session));
  }

  nowUs(): number {
    return this.session.time.nowUs();
  }

  async exchange(transmissions: readonly Transmission[], channels: readonly number[] = []): Promise<Exchange> {
    // The first frame in a stricter band must already wait by that band's limit.
    for (const [index, { duty, settings }] of this.boards.entries())
      duty.tuneTo(channelMhz(settings, channels[index] ?? 0));
    const waitUs = this.boards[0].settings.pace ? Math.max(...this.boards.map(({ duty }) => duty.waitUs)) : 0;
    if (waitUs > 0) await sleep(this.session.time, waitUs);
    let alignment = await this.alignAndTune(channels);
    if (this.boards.some(({ isSetUp }) => !isSetUp)) alignment = await this.alignAndTune(channels);
    const airtimeUs = Math.max(...transmissions.map(({ psdu }) => airtimeOf(psdu)));
    const errorUs = Math.max(...this.boards.map((_, board) => alignment.errorOf(board)));
    const guardUs =
      this.boards[0].settings.guardUs ??
      Math.ceil(LEAST_GUARD_US + RATE_SPREAD * airtimeUs + GUARDS_PER_ERROR * errorUs);
    for (const [index, board] of this.boards.entries()) {
      const [clockPpm, syncErrorUs] = [1e6 * (alignment.rateOf(index) - 1), alignment.errorOf(index)].map(Math.round);
      board.alignment = { clockPpm, syncErrorUs, guardUs };
    }
    const { sent, reports } = await this.play(transmissions, guardUs, (board, hostUs, afterUs) =>
      alignment.timeOf(board, (root) => this.roughTime(root, hostUs) + afterUs),
    );
    const confirmed = [...sent.keys()].filter((board) => sent[board] !== undefined);
    for (const board of confirmed) this.boards[board].counters.framesSent++;
    return {
      sent: confirmed,
      receptions: reports.flatMap((report, listener) => this.receptionOf(listener, report, transmissions)),
    };
  }

  /** Sends and listens once. `timeOf` gives a board's time at some microseconds after a time of the host's. */
  private async play(
    transmissions: readonly Transmission[],
    guardUs: number,
    timeOf: (board: number, hostUs: number, afterUs: number) => number,
  ): Promise<Played> {
    const longest = Math.max(...transmissions.map(({ psdu }) => psdu.length));
    const endUs = PHY.turnaroundUs + airtimeOf(new Uint8Array(longest));
    const { baud, rssiSettleUs } = this.boards[0].settings;
    // Ten bits a byte, and escapes at worst double them.
    const leadUs = this.leadUs + rssiSettleUs + guardUs + (2e7 * longest) / baud;
    const hostUs = this.nowUs() + leadUs;
    const busyUs = leadUs + endUs + guardUs;
    const [sent, reports]: [(number | undefined)[], (Report | undefined)[]] = [[], []];
    await Promise.all(
      this.boards.map(async (board, index) => {
        const psdu = transmissions.find((one) => one.board === index)?.psdu;
        const at = (afterUs: number): number => timeOf(index, hostUs, afterUs);
        if (psdu) sent[index] = await board.send(at(0), packetOf(psdu), airtimeOf(psdu), busyUs);
        else reports[index] = await board.listen(at(PHY.turnaroundUs - guardUs), at(endUs + guardUs), busyUs);
      }),
    );
    const lateCommands = this.boards.reduce((total, board) => total + board.lateCommands, 0);
    const leadFactor = lateCommands > this.lateCommands ? 2 : 0.9999;
    this.leadUs = Math.max(LEAST_LEAD_US, Math.min(LONGEST_LEAD_US, leadFactor * this.leadUs));
    this.lateCommands = lateCommands;
    return { sent, reports };
  }

  private receptionOf(
    listener: number,
    report: Report | undefined,
    transmissions: readonly Transmission[],
  ): Reception[] {
    if (!report || report.observation === Observation.IDLE) return [];
    if (report.observation !== Observation.FRAME) return [{ listener, sender: UNKNOWN_SOURCE }];
    const { counters } = this.boards[listener];
    const match = transmissions.find(({ psdu }) => Buffer.compare(packetOf(psdu), report.packet) === 0);
    if (match) {
      counters.framesReceived++;
      return [{ listener, sender: match.board, frame: { rssi: report.rssi, timeUs: report.timeUs } }];
    }
    countStray(counters, Uint8Array.of(...report.packet, 0, 0), this.panId);
    return [{ listener, sender: UNKNOWN_SOURCE }];
  }

  /** Never behind the board's true time, even if its clock is fast. */
  private roughTime(board: number, hostUs: number): number {
    const reading = this.readings[board];
    return reading ? reading.boardUs + (1 + RATE_SPREAD / 2) * (hostUs - reading.hostUs) : 0;
  }

  private async alignAndTune(channels: readonly number[]): Promise<Alignment> {
    const alignment = await this.align();
    await Promise.all(this.boards.map((board, index) => board.tune(channels[index])));
    return alignment;
  }

  private async align(): Promise<Alignment> {
    for (const board of this.boards.filter(({ isSetUp }) => !isSetUp)) {
      // Its clock may have started over.
      this.alignment = undefined;
      await board.setUp();
    }
    if (this.alignment && this.nowUs() < this.nextSyncUs) return this.alignment;
    const alignment = this.alignment ?? new Alignment(this.boards.length);
    if (this.alignment) {
      await this.syncRound(alignment, alignment.leaders);
    } else {
      this.alignedAtUs = this.nowUs();
      for (let round = 0; round < FIRST_ROUNDS; round++) {
        await this.syncRound(alignment, this.boards.length > 1 ? [...this.boards.keys()] : []);
        await sleep(this.session.time, FIRST_ROUND_GAP_US);
      }
      alignment.chooseTrees();
      await this.readClocks();
    }
    this.alignment = alignment;
    // A rate is trusted no further ahead than it has been measured over.
    this.nextSyncUs = this.nowUs() + Math.min(LONGEST_SYNC_GAP_US, (this.nowUs() - this.alignedAtUs) / 2);
    return alignment;
  }

  private async readClocks(): Promise<void> {
    const read = async (board: NanoculBoard, index: number): Promise<void> => {
      const hostUs = this.nowUs();
      const boardUs = await board.readClock();
      if (boardUs !== undefined) this.readings[index] = { hostUs, boardUs, tripUs: this.nowUs() - hostUs };
    };
    await Promise.all(this.boards.map(read));
  }

  /** Sync frames are timed over the serial line alone, with a wide window, so a bad alignment cannot hide them. */
  private async syncRound(alignment: Alignment, senders: readonly number[]): Promise<void> {
    await Promise.all(this.boards.map((board) => board.tune()));
    await this.readClocks();
    for (const sender of senders) {
      const frame = { kind: MAX_KIND, source: sender, destination: BROADCAST, value: 0 };
      const psdu = encodeFrame(frame, { panId: this.panId, stamp: this.syncStamp++ & 0xff }, 0);
      const doubts = this.readings.map((one) =>
        one ? one.tripUs + 2 * RATE_SPREAD * (this.nowUs() - one.hostUs + this.leadUs) : 0,
      );
      const marginUs = Math.min(LONGEST_LEAD_US, LEAST_GUARD_US + Math.max(0, ...doubts.filter(Number.isFinite)));
      const roughly = (board: number, hostUs: number, afterUs: number): number =>
        this.roughTime(board, hostUs) + afterUs;
      const { sent, reports } = await this.play([{ board: sender, psdu }], marginUs, roughly);
      const referenceUs = sent[sender];
      for (const [listener, report] of reports.entries()) {
        if (referenceUs === undefined || !report || Buffer.compare(packetOf(psdu), report.packet) !== 0) continue;
        alignment.observe(sender, listener, { referenceUs, boardUs: report.timeUs - SYNC_LAG_US });
      }
    }
  }
}
