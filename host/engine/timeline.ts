// Phases as lines of text, for divergences, counterexamples and failed checks.

import { type Frame, kindName } from '../../hal/frame.js';
import { BUSY } from '../../hal/runtime/air.js';
import { printable } from '../io/text/suggest.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Carried } from './phase-event.js';

const MAX_EVENTS_IN_LINE = 8;

export function frameText(nodes: readonly string[], { kind, source, destination, value }: Frame): string {
  return printable(
    `${kindName(kind)}${value === 0 ? '' : `(${value})`} ${nodes[source]}→${nodes[destination] ?? 'all'}`,
  );
}

/** With `near`, only what those nodes sent or sensed. Gives nothing if that is nothing. */
export function phaseLine(
  { nodes, layout }: Scenario,
  slot: number,
  { phase, frames, heard }: Carried,
  near?: ReadonlySet<number>,
): string | undefined {
  const isNear = (node: number): boolean => near?.has(node) ?? true;
  const events = [
    ...frames
      .filter(({ source }) => isNear(source))
      .toSorted((a, b) => a.source - b.source)
      .map((frame) => frameText(nodes, frame)),
    ...heard
      .filter(({ node, source }) => source === BUSY && isNear(node))
      .toSorted((a, b) => a.node - b.node)
      .map(({ node }) => `busy at ${printable(nodes[node])}`),
  ];
  if (events.length === 0) return undefined;
  const more = events.length > MAX_EVENTS_IN_LINE ? [`and ${events.length - MAX_EVENTS_IN_LINE} more`] : [];
  return `slot ${slot}, ${`${layout.nameOf(phase)}:`.padEnd(11)} ${[...events.slice(0, MAX_EVENTS_IN_LINE), ...more].join(', ')}`;
}
