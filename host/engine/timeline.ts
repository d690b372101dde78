// Phases as lines of text, for divergences, counterexamples and failed checks.

import { BUSY } from '../../hal/runtime/air.js';
import type { AirFrame } from '../../hal/runtime/packed-frame.js';
import type { LogLine } from '../../hal/runtime/reports.js';
import { printable } from '../io/text/suggest.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Carried } from './phase-event.js';

const MAX_EVENTS_IN_LINE = 8;

const MAX_BYTES_SHOWN = 16;

export function frameText({ nodes, kindNames }: Scenario, frame: AirFrame): string {
  const { kind, source, destination, value, payload, channel } = frame;
  const shown = payload && Buffer.from(payload.subarray(0, MAX_BYTES_SHOWN)).toString('hex');
  return printable(
    `${kindNames[kind]}${value === 0 ? '' : `(${value})`} ${nodes[source]}→${nodes[destination] ?? 'all'}` +
      (payload ? ` [${shown}${payload.length > MAX_BYTES_SHOWN ? '…' : ''}]` : '') +
      (channel === undefined ? '' : ` on ${channel}`),
  );
}

export function logLine({ nodes, layout }: Scenario, slot: number, { node, phase, text }: LogLine): string {
  return printable(
    `slot ${slot}, ${`${phase < 0 ? 'start' : layout.nameOf(phase)}:`.padEnd(11)} ${nodes[node]} logs: ${text}`,
  );
}

/** With `near`, only what those nodes sent or sensed. Gives nothing if that is nothing. */
export function phaseLine(
  scenario: Scenario,
  slot: number,
  { phase, frames, heard }: Carried,
  near?: ReadonlySet<number>,
): string | undefined {
  const { nodes, layout } = scenario;
  const isNear = (node: number): boolean => near?.has(node) ?? true;
  const events = [
    ...frames
      .filter(({ source }) => isNear(source))
      .toSorted((a, b) => a.source - b.source)
      .map((frame) => frameText(scenario, frame)),
    ...heard
      .filter(({ node, source }) => source === BUSY && isNear(node))
      .toSorted((a, b) => a.node - b.node)
      .map(({ node }) => `busy at ${printable(nodes[node])}`),
  ];
  if (events.length === 0) return undefined;
  const more = events.length > MAX_EVENTS_IN_LINE ? [`and ${events.length - MAX_EVENTS_IN_LINE} more`] : [];
  return `slot ${slot}, ${`${layout.nameOf(phase)}:`.padEnd(11)} ${[...events.slice(0, MAX_EVENTS_IN_LINE), ...more].join(', ')}`;
}
