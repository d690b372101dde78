import type { SlotRecord } from '../slot-record.js';
import type { SlotRange, TraceFile } from '../trace-file.js';
import type { TraceState } from '../trace-state.js';

/** Turns slots into the pieces of a file, as they are asked for. It may stop before the slots do. */
export type Exporter = (
  trace: TraceFile,
  slots: Iterable<[SlotRecord, TraceState]>,
  range: SlotRange,
) => Iterable<string | Uint8Array>;

/** What a format must know before its first slot. It takes a pass of its own over the range. */
export function surveyOf(trace: TraceFile, range: SlotRange): { isTuned: boolean; longestPayload: number } {
  const found = { isTuned: false, longestPayload: 0 };
  for (const [{ steps }] of trace.header.version > 1 ? trace.read(range) : []) {
    for (const { payload, channel } of steps.flatMap(({ frames }) => frames)) {
      found.isTuned ||= channel !== undefined;
      found.longestPayload = Math.max(found.longestPayload, payload?.length ?? 0);
    }
  }
  return found;
}
