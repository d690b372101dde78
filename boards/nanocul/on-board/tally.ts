import type { BoardCounters, HandlerTimes, OnBoardCounters } from '../../board.js';
import { HANDLERS, LEAVINGS, Logged, type LogRecord } from './log.js';

/** What a board's log says of the board itself. */
export class BoardTally implements OnBoardCounters {
  lateHandlers = 0;
  unsentFrames = 0;
  syncLosses = 0;
  lateArrivals = 0;
  logOverflows = 0;
  logGaps = 0;
  slotsWithLostText = 0;
  slotsOut = 0;
  recoveries = 0;
  mistimedFrames = 0;
  handlers: Readonly<Record<string, HandlerTimes>> = {};

  note({ type, body }: LogRecord, counters: BoardCounters): void {
    if (type === Logged.SENT) counters.framesSent++;
    else if (type === Logged.HEARD) counters.framesReceived++;
    else if (type === Logged.UNSENT) this.unsentFrames++;
    else if (type === Logged.TEXT_LOST) this.slotsWithLostText++;
    else if (type === Logged.LEFT) this[LEAVINGS[body[0]]]++;
    else if (type === Logged.STRAY && body[0]) this.mistimedFrames++;
    else if (type === Logged.STRAY) counters.foreignFrames++;
    else if (type === Logged.TIMED) this.noteTime(HANDLERS[body[0]], body.readUInt16LE(2), body.readUInt16LE(4));
    else if (type === Logged.WAS_LATE) this.noteLate(HANDLERS[body[0]]);
  }

  private noteTime(name: string, tookUs: number, allowedUs: number): void {
    this.change(name, ({ longestUs, tightest, late }) => ({
      longestUs: Math.max(longestUs, tookUs),
      tightest:
        longestUs === 0 || allowedUs - tookUs < tightest.allowedUs - tightest.tookUs ? { tookUs, allowedUs } : tightest,
      late,
    }));
  }

  private noteLate(name: string): void {
    this.lateHandlers++;
    this.change(name, (times) => ({ ...times, late: times.late + 1 }));
  }

  /** Reports that were handed out keep their figures. */
  private change(name: string, changed: (times: HandlerTimes) => HandlerTimes): void {
    const before = this.handlers[name] ?? { longestUs: 0, tightest: { tookUs: 0, allowedUs: 0 }, late: 0 };
    this.handlers = { ...this.handlers, [name]: changed(before) };
  }
}
