import type { Observable } from 'rxjs';
import type { BoardReport, Desk } from '../../../boards/board.js';
import { rowOf } from '../../../hal/runtime/adjacency.js';
import { encodeFrame } from '../../../hal/runtime/frame-codec.js';
import type { Clock } from '../../engine/clock/clock.js';
import { paced } from '../../engine/clock/paced.js';
import { BEFORE_PHASES } from '../../engine/slot-stepper.js';
import { phaseLine } from '../../engine/timeline.js';
import { InputError } from '../../io/input/input-error.js';
import type { Scenario } from '../../scenario/scenario.js';
import type { SlotRecord, Step } from '../slot-record.js';
import type { SlotRange, TraceFile } from '../trace-file.js';
import { type Difference, SlotChecker } from './slot-checker.js';

export interface Divergence extends Pick<Difference, 'what' | 'recorded' | 'actual'> {
  /** Counted from 1. */
  readonly run: number;
  readonly slot: number;
  /** `null` while the slot begins. */
  readonly phase: number | null;
  readonly node: string;
  /** The latest recorded events at the node and its neighbours. */
  readonly before: readonly string[];
}

/** One slot that has been replayed. A divergence is the last. */
export interface Replayed {
  readonly diverged?: Divergence;
  /** A radio has slept, and the trace is too old to say whether it should have. */
  readonly hasUncheckedSleep?: boolean;
  readonly boards?: readonly BoardReport[];
}

export interface ReplayOptions extends SlotRange {
  readonly clock?: Clock;
  readonly comparesMemory?: boolean;
  /** Called at the time of each phase that carries a frame. */
  readonly onRelease?: (slot: SlotRecord, step: Step) => void;
}

const EVENTS_BEFORE = 8;

function divergenceOf(scenario: Scenario, records: readonly SlotRecord[], difference: Difference): Divergence {
  const { phase, node, ...comparison } = difference;
  const { run, index } = records[records.length - 1];
  const near = new Set([node, ...rowOf(scenario.peers, node)]);
  const before = records.flatMap((record) =>
    record.steps
      .filter((step) => record.index < index || step.phase <= phase)
      .flatMap((step) => phaseLine(scenario, record.index, step, near) ?? []),
  );
  const place = {
    run: run + 1,
    slot: index,
    phase: phase === BEFORE_PHASES ? null : phase,
    node: scenario.nodes[node],
  };
  return { ...place, ...comparison, before: before.slice(-EVENTS_BEFORE) };
}

/** Sends a step's frames from those of their senders that have a board. */
function transmitter(
  { boards, traffic, channels }: Scenario,
  desk: Desk,
): (step: Step) => Promise<unknown> | undefined {
  let stamp = 0;
  return ({ frames }) => {
    const envelope = { panId: desk.panId, stamp: stamp++ & 0xff };
    const transmissions = frames.flatMap((frame) => {
      const board = boards?.nodes.indexOf(frame.source) ?? -1;
      return board < 0 ? [] : [{ board, psdu: encodeFrame(frame, envelope, traffic.payloadBytes) }];
    });
    const channelOf = (node: number): number => frames.find(({ source }) => source === node)?.channel ?? channels.home;
    const isTuned = frames.some(({ channel }) => channel !== undefined);
    return transmissions.length > 0
      ? desk.exchange(transmissions, isTuned ? boards?.nodes.map(channelOf) : undefined)
      : undefined;
  };
}

/** `scenario` is the trace's own, with firmware, and with any boards on which to send the frames again. */
export function replay(trace: TraceFile, scenario: Scenario, options: ReplayOptions = {}): Observable<Replayed> {
  const { clock, onRelease, comparesMemory = true, ...range } = options;
  return paced<Replayed>(clock, async (slots, pacer, signal) => {
    if (trace.header.boards?.onBoard && range.from)
      throw new InputError(
        `${trace.path}: the MAC ran on the boards, so the trace holds no memory to start from. Remove --from.`,
      );
    const play = async (desk?: Desk): Promise<void> => {
      const transmit = desk && transmitter(scenario, desk);
      let checker: SlotChecker | undefined;
      let previous: SlotRecord[] = [];
      let hasUncheckedSleep = false;
      let startUs: number | undefined;
      for (const [record, state] of trace.read(range)) {
        if (!checker || record.index === 0) {
          const atPowerOn = (): Int32Array => [...trace.read({ run: record.run, to: 0 })][0][1].memory;
          checker = new SlotChecker(scenario, record.run, state, {
            header: trace.header,
            comparesMemory,
            firstSlot: record.index,
            atPowerOn,
          });
          previous = [];
        }
        // A slot is checked before its phases fall due, so that firmware never delays a release.
        const difference = checker.check(record);
        hasUncheckedSleep ||= trace.header.version === 1 && checker.hasSlept;
        startUs ??= record.steps[0].timeUs;
        for (const step of record.steps) {
          if (step.frames.length === 0 || step.phase >= (difference?.phase ?? Number.POSITIVE_INFINITY)) continue;
          const due = pacer.until(step.timeUs - startUs);
          if (due) await due;
          if (slots.closed) return;
          onRelease?.(record, step);
          if (transmit) await transmit(step);
        }
        const due = record.steps.some(({ frames }) => frames.length > 0)
          ? undefined
          : pacer.until(record.steps[0].timeUs - startUs);
        if (due) await due;
        const diverged = difference && divergenceOf(trace.scenario, [...previous, record], difference);
        slots.next({ diverged, hasUncheckedSleep, boards: desk?.boards.map((board) => board.report()) });
        if (diverged || slots.closed) return;
        previous = [record];
      }
    };
    if (!scenario.boards) return play();
    return (await import('../../engine/boards/with-desk.js')).withDesk(
      scenario.boards.settings,
      { ...scenario.boards, signal },
      play,
    );
  });
}
