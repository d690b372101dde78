import { kindNames } from '../../../hal/frame.js';
import { MEANINGS } from './canvas.js';
import type { Cursor } from './cursor.js';

const MAX_NAMES = 5;

function some(names: readonly string[]): string {
  return (
    names.slice(0, MAX_NAMES).join(', ') + (names.length > MAX_NAMES ? ` and ${names.length - MAX_NAMES} more` : '')
  );
}

export function placeOf({ data, slot, step, layout }: Cursor): string {
  const phase = step.phase < 0 ? 'start' : layout.nameOf(step.phase);
  return `${data.runs > 1 ? `Run ${slot.run + 1}, slot` : 'Slot'} ${slot.index}, ${phase}`;
}

/** The step in words. */
export function narrate({ data: { nodes }, slot, step, layout }: Cursor): string {
  if (step.phase < 0) return 'Packets have arrived, and the senders draw their backoffs.';
  const sentences = [...new Set(step.frames.map(([, , kind]) => kind))].map((kind) => {
    const pairs = step.frames
      .filter((frame) => frame[2] === kind)
      .map(([from, to]) => `${nodes[from]}→${nodes[to] ?? 'all'}`);
    return `${kindNames()[kind]} ${some(pairs)}${MEANINGS[kind] ? `: ${MEANINGS[kind]}` : ''}.`;
  });
  const busy = step.heard.filter(([, source]) => source < 0).map(([node]) => nodes[node]);
  if (busy.length > 0) sentences.push(`Energy but no frame at ${some(busy)}.`);
  if (slot.conflict && step.phase >= layout.data())
    sentences.push('Conflict: links that interfere are sending together.');
  return sentences.join(' ') || 'Nothing is sent, but timers change some memories.';
}
