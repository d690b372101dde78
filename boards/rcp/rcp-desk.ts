import { crc16 } from '../../hal/runtime/crc.js';
import { FCS_BYTES } from '../../hal/runtime/frame-codec.js';
import type { BoardSettings, Desk, Exchange, Reception, Transmission } from '../board.js';
import type { Session } from '../serial/session.js';
import { countStray } from '../stray-frame.js';
import { RcpBoard } from './rcp-board.js';
import type { ReceivedFrame } from './spinel.js';

/** After a frame is sent, how long to wait for a listener's report before asking it. */
const GRACE_US = 4000;

function isSameBody(one: Uint8Array, other: Uint8Array): boolean {
  return Buffer.compare(one.subarray(0, -FCS_BYTES), other.subarray(0, -FCS_BYTES)) === 0;
}

/**
 * An RCP cannot sense energy while it receives, so the frames of a phase go out one after another, with all
 * other boards listening. One that receives two has then observed a collision.
 */
export class RcpDesk implements Desk {
  readonly boards: readonly RcpBoard[];
  /** The frames of this phase that have been handed over. The last one has its turn. */
  private onAir: Transmission[] = [];
  private receptions: Reception[] = [];
  /** The listeners that have not yet reported in this turn. */
  private readonly silent = new Set<number>();
  private onAllHeard = (): void => {};
  /** By board: intact frames that came with a valid FCS, less those that came without. */
  private readonly fcsVotes: number[];
  /** By board. Some images report each frame twice. */
  private readonly latestHeard: (Uint8Array | undefined)[] = [];

  constructor(
    settings: readonly BoardSettings[],
    private readonly session: Session,
    readonly panId: number,
  ) {
    this.boards = settings.map((own) => new RcpBoard(own, session));
    this.fcsVotes = settings.map(() => 0);
    for (const [listener, board] of this.boards.entries()) {
      board.onFrame = (frame: ReceivedFrame): void => this.onFrame(listener, frame);
    }
  }

  nowUs(): number {
    return this.session.time.nowUs();
  }

  async exchange(transmissions: readonly Transmission[], channels: readonly number[] = []): Promise<Exchange> {
    const sent: number[] = [];
    this.receptions = [];
    await Promise.all(this.boards.map((board, index) => board.tune(channels[index])));
    for (const transmission of transmissions) {
      for (const board of this.boards) await board.setUpIfNeeded();
      this.onAir.push(transmission);
      for (const listener of this.boards.keys())
        if (listener !== transmission.board && channels[listener] === channels[transmission.board])
          this.silent.add(listener);
      if (await this.boards[transmission.board].send(transmission.psdu)) sent.push(transmission.board);
      await this.hearListeners();
    }
    this.onAir = [];
    return { sent, receptions: this.receptions };
  }

  /**
   * A time limit alone would take a slow host for a lost frame. The line keeps its order, so a silent listener is
   * asked something: any report comes before the answer. It takes two, as a board may serve its port before its radio.
   */
  private async hearListeners(): Promise<void> {
    if (this.silent.size > 0) {
      await new Promise<void>((resolve) => {
        const cancel = this.session.time.after(GRACE_US, resolve);
        this.onAllHeard = (): void => {
          cancel();
          resolve();
        };
      });
    }
    for (let round = 0; round < 2; round++)
      await Promise.all([...this.silent].map((index) => this.boards[index].ping()));
    this.silent.clear();
  }

  private onFrame(listener: number, { psdu, rssi, timeUs, hasError }: ReceivedFrame): void {
    const { counters } = this.boards[listener];
    const match = hasError ? undefined : this.onAir.find((sent) => isSameBody(sent.psdu, psdu));
    const hasValidFcs = crc16(psdu) === 0;
    // Some radios check the FCS and then overwrite it, so it counts only on a board that mostly passes it on.
    const isDamaged = hasError || (!hasValidFcs && this.fcsVotes[listener] > 0);
    if (match) this.fcsVotes[listener] += hasValidFcs ? 1 : -1;
    const turn = this.onAir.at(-1);
    const latest = this.latestHeard[listener];
    const earlier = (sender: number): number =>
      this.receptions.findIndex((one) => one.listener === listener && one.sender === sender);
    if (isDamaged) {
      counters.damagedFrames++;
      // It may be somebody else's, so the turn goes on.
      if (turn && this.silent.has(listener) && earlier(turn.board) < 0)
        this.receptions.push({ listener, sender: turn.board });
      return;
    }
    this.latestHeard[listener] = psdu;
    if (!match) {
      if (!latest || !isSameBody(latest, psdu)) countStray(counters, psdu, this.panId);
      return;
    }
    const place = earlier(match.board);
    if (place >= 0 && this.receptions[place].frame) return;
    counters.framesReceived++;
    this.receptions[place < 0 ? this.receptions.length : place] = {
      listener,
      sender: match.board,
      frame: { rssi, timeUs },
    };
    if (match !== turn) return;
    this.silent.delete(listener);
    if (this.silent.size === 0) this.onAllHeard();
  }
}
