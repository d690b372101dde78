import type { Row } from '../../io/input/table-row.js';
import { counted } from '../../io/text/format.js';
import { listOf, quote } from '../../io/text/suggest.js';
import type { Notes } from './imported.js';

export const END_COLUMNS = {
  from: ['from', 'src', 'source', 'sender', 'tx', 'fromnode', 'fromid', 'sourcenode', 'srcid'],
  to: ['to', 'dst', 'dest', 'destination', 'target', 'receiver', 'rx', 'tonode', 'toid', 'destinationnode', 'dstid'],
} as const;

export const DELIVERY_HEADINGS = [
  'pdr',
  'prr',
  'delivery',
  'deliveryratio',
  'packetdeliveryratio',
  'ratio',
  'successratio',
];

/** A column with a misspelt heading must not vanish without a word. */
export function noteLayout({ unusedHeadings }: Row<string>, notes: Notes, known: readonly string[] = []): void {
  const unused = unusedHeadings.filter((heading) => !known.includes(heading.toLowerCase().replace(/[^a-z]/g, '')));
  if (unused.length > 0)
    notes.skipped.push(`${counted(unused.length, 'column')}: ${listOf(unused.slice(0, 8).map(quote), 'and')}`);
}
