import type { SlotRecord } from '../slot-record.js';
import type { TraceFile } from '../trace-file.js';
import type { TraceState } from '../trace-state.js';

/** Turns slots into the pieces of a file, as they are asked for. It may stop before the slots do. */
export type Exporter = (trace: TraceFile, slots: Iterable<[SlotRecord, TraceState]>) => Iterable<string | Uint8Array>;
