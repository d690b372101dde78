import type { Observable } from 'rxjs';
import { cellValue } from '../../hal/runtime/packed-cells.js';
import { paced } from '../engine/clock/paced.js';
import { describeStep } from '../engine/phase-event.js';
import type { PlayOptions } from '../engine/play-options.js';
import type { Slot, SlotMemory } from '../engine/slot.js';
import { nameLinkBits } from '../engine/slot-memory.js';
import type { Scenario } from '../scenario/scenario.js';
import type { SlotRecord } from './slot-record.js';
import { TraceFile } from './trace-file.js';
import type { TraceState } from './trace-state.js';

export interface Trace {
  /** What was run. It has no firmware, and serves `summarize`. */
  readonly scenario: Scenario;
  /** The recording did not end in good order. All that it saved can be read. */
  readonly truncated: boolean;
  /** The same slots as the live run gave, but for radio times and board counters. It runs no firmware. */
  slots(
    options?: PlayOptions & { readonly run?: number; readonly from?: number; readonly to?: number },
  ): Observable<Slot>;
}

function memoryAfter({ header }: TraceFile, record: SlotRecord, state: TraceState): SlotMemory {
  for (const step of record.steps) state.apply(step);
  const memoryOf = (node: number): SlotMemory['nodes'][number] =>
    Object.fromEntries(
      header.firmware.cells.map((cell) => [cell.name, cellValue(cell, state.memory, node * state.rowLength)]),
    );
  return {
    nodes: header.network.nodes.map((_, node) => memoryOf(node)),
    links: nameLinkBits(header.firmware.linkBits, record.linkBits, header.network.links.length),
  };
}

/** Throws `InputError` for a file that is no trace, or is of a newer version. */
export function openTrace(path: string): Trace {
  const file = new TraceFile(path);
  const { scenario, truncated } = file;
  const slots: Trace['slots'] = ({ clock, phases, memory, log, ...range } = {}) =>
    paced<Slot>(clock, async (subscriber, pacer) => {
      let startUs: number | undefined;
      for (const [record, state] of file.read(range)) {
        const { run, index, steps, arrived, dropped, delivered, acknowledged, active, conflict } = record;
        let frames = 0;
        startUs ??= steps[0].timeUs;
        for (const step of steps.filter((step) => step.frames.length + step.heard.length > 0)) {
          const due = pacer.until(step.timeUs - startUs);
          if (due) await due;
          if (subscriber.closed) return;
          frames += step.frames.length;
          if (phases?.observed) phases.next(describeStep(scenario, run, index, step));
        }
        // A slot on boards has no set length, and is over with its last step.
        const endUs = file.header.boards ? steps[steps.length - 1].timeUs : steps[0].timeUs + scenario.slotUs;
        const due = pacer.until(endUs - startUs);
        if (due) await due;
        if (subscriber.closed || record.isUnfinished) return;
        const slot = { run, index, arrived, dropped, delivered, acknowledged, active, conflict, frames };
        for (const key of ['counters', 'givenUp', 'endToEnd', 'broken', ...(log ? (['log'] as const) : [])] as const)
          if (record[key]) Object.assign(slot, { [key]: record[key] });
        subscriber.next(memory ? { ...slot, memory: memoryAfter(file, record, state) } : slot);
      }
    });
  return { scenario, truncated, slots };
}
