import type { Part } from '../../../boards/nanocul/on-board/crew.js';
import { frameIn, Logged, type LogRecord, syncDelayUs } from '../../../boards/nanocul/on-board/log.js';
import type { MacBoard } from '../../../boards/nanocul/on-board/mac-board.js';
import { channelMhz } from '../../../boards/nanocul/tuning.js';
import { rowOf } from '../../../hal/runtime/adjacency.js';
import { type Air, IDLE, type Medium, SENDING } from '../../../hal/runtime/air.js';
import { packFrame, payloadLengthOf } from '../../../hal/runtime/packed-frame.js';
import { airtimeUs } from '../../../hal/runtime/phy.js';
import type { SleepTable } from '../../../hal/runtime/sleep-table.js';
import type { Upset } from '../../../hal/runtime/upset.js';
import type { OnBoardScenario } from './run-script.js';

/** The preamble and the sync word. */
const SYNC_END_US = 256;

/** The air as the boards' logs have it. */
export class LoggedAir implements Medium {
  sleepers: SleepTable | undefined;
  /** By node. */
  private parts: (Part | undefined)[] = [];
  private byPhase = new Map<number, [node: number, record: LogRecord][]>();
  private readonly boardOf: MacBoard[] = [];

  constructor(
    private readonly scenario: OnBoardScenario,
    boards: readonly MacBoard[],
  ) {
    for (const [index, node] of scenario.boards.nodes.entries()) this.boardOf[node] = boards[index];
  }

  /** `parts` is by board. */
  load(parts: readonly (Part | undefined)[]): void {
    this.byPhase = new Map();
    for (const [index, node] of this.scenario.boards.nodes.entries()) {
      this.parts[node] = parts[index];
      for (const record of this.recordsOf(node)) {
        if (![Logged.SENT, Logged.HEARD, Logged.SENSED].includes(record.type)) continue;
        const phase = (record.stage - 1) >> 1;
        this.byPhase.set(phase, [...(this.byPhase.get(phase) ?? []), [node, record]]);
      }
    }
  }

  recordsOf(node: number): readonly LogRecord[] {
    return this.parts[node]?.records ?? [];
  }

  upsets(): Upset[] {
    return this.parts.flatMap((part, node): Upset[] =>
      !part ? [{ kind: 'down', node }] : part.isBack ? [{ kind: 'reboot', node }] : [],
    );
  }

  /** When a phase's first frame began, from the start of the slot, as its sender measured it. */
  startUs(phase: number): number {
    const delays = (this.byPhase.get(phase) ?? [])
      .filter(([, { type }]) => type === Logged.SENT)
      .map(([, record]) => syncDelayUs(record));
    return this.scenario.timing.startsUs[phase] + (delays.length > 0 ? Math.min(...delays) - SYNC_END_US : 0);
  }

  carry(air: Air): undefined {
    const events = this.byPhase.get(air.phase);
    if (!events) return;
    for (const [node, record] of events) if (record.type === Logged.SENT) this.transmit(air, frameIn(record, node));
    for (const [node, record] of events) {
      if (record.type === Logged.SENSED) air.disturb(node);
      if (record.type !== Logged.HEARD) continue;
      const frame = frameIn(record);
      // A board that dropped out in this slot took its log with it.
      if (!this.parts[frame.source] && air.observed[frame.source] !== SENDING) this.transmit(air, frame);
      if (air.observed[frame.source] === SENDING) air.reach(node, frame.source);
      else air.disturb(node);
    }
    this.countMisses(air);
  }

  private transmit(air: Air, frame: ReturnType<typeof frameIn>): void {
    const { source, kind, destination, value, payload } = frame;
    const { phyProfile, traffic } = this.scenario;
    const { duty, settings } = this.boardOf[source];
    air.transmit(source, air.withPayload(air.phase, source, packFrame(kind, destination, value), payload));
    const mhz = channelMhz(settings, air.tuner.channels[source]);
    duty.tuneTo(mhz);
    duty.spend(airtimeUs(phyProfile, payloadLengthOf(frame, traffic.payloadBytes)), mhz);
  }

  private countMisses({ observed, tuner: { channels }, phase }: Air): void {
    for (const [listener, board] of this.boardOf.entries()) {
      if (observed[listener] === SENDING || this.sleepers?.isAsleep(listener, phase)) continue;
      const isOnAir = (other: number): boolean => observed[other] === SENDING && channels[other] === channels[listener];
      const senders = rowOf(this.scenario.network.hearers, listener).filter(isOnAir);
      // Without the mask, any other board may hide a neighbour's frame.
      const isAlone = rowOf(this.scenario.peers, listener).filter(isOnAir).length === 1;
      if (isAlone ? observed[listener] === senders[0] : observed[listener] !== IDLE) continue;
      board.counters.missedFrames += senders.length;
      for (const sender of senders) this.boardOf[sender].counters.unheardFrames++;
    }
  }
}
