import type { Cursor } from './cursor.js';
import { element, tableRow } from './dom.js';
import { some } from './narration.js';
import { channelOf } from './radios.js';

const MAX_ROWS = 30;

/** The frames of the step, with that of the chosen node first. */
export function drawFrames({ data, slot, step, node, channels }: Cursor): void {
  const { nodes, kinds } = data;
  const ifTuned = (text: string): string[] => (channels.length > 0 ? [text] : []);
  const frames = step.frames.toSorted(([a], [b]) => Number(b === node) - Number(a === node) || a - b);
  const rows = frames.slice(0, MAX_ROWS).flatMap(([from, to, kind, value, payload]) => {
    const hearers = step.heard.filter(([, source]) => source === from).map(([hearer]) => nodes[hearer]);
    const row = tableRow([
      `${nodes[from]}→${nodes[to] ?? 'all'}`,
      kinds[kind],
      String(value),
      ...ifTuned(String(channelOf(data, slot, from, step.phase))),
      some(hearers) || 'nobody',
    ]);
    if (!payload) return [row];
    const bytes = Object.assign(tableRow(['payload', payload.replace(/..(?!$)/g, '$& ')]), { className: 'payload' });
    bytes.lastElementChild?.setAttribute('colspan', '4');
    return [row, bytes];
  });
  if (frames.length > MAX_ROWS) rows.push(tableRow([`and ${frames.length - MAX_ROWS} more`]));
  const head =
    frames.length > 0 ? tableRow(['', 'kind', 'value', ...ifTuned('channel'), 'heard by'], 'th') : tableRow(['None.']);
  element('frames').replaceChildren(head, ...rows);
}
