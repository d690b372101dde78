import { integer } from '../io/input/checks.js';
import type { SlotRange, TraceFile } from '../trace/trace-file.js';
import { flagValue } from './scenario-flags.js';
import { warn } from './terminal.js';

export interface RangeFlags {
  readonly from?: string;
  readonly to?: string;
  readonly run?: string;
}

export function rangeOf(flags: RangeFlags): SlotRange {
  const read = (name: keyof RangeFlags, first: number): number | undefined => {
    const text = flags[name];
    return text === undefined ? undefined : flagValue(`--${name}`, text, integer(first, 2 ** 32)) - first;
  };
  return { from: read('from', 0), to: read('to', 0), run: read('run', 1) };
}

export function warnIfTruncated(trace: TraceFile): void {
  if (trace.truncated) warn(`${trace.path} is truncated: its recording was cut off. Every whole chunk is read.`);
}
