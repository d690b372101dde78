import { distance } from 'fastest-levenshtein';
import { keyOfHeading } from '../../io/input/table-header.js';
import type { Row } from '../../io/input/table-row.js';
import { counted } from '../../io/text/format.js';
import { quote, someOf } from '../../io/text/suggest.js';
import type { Notes } from './imported.js';

export const END_COLUMNS = {
  from: ['from', 'src', 'source', 'sender', 'tx', 'fromnode', 'fromid', 'sourcenode', 'srcid', 'fromnodeid'],
  to: [
    'to',
    'dst',
    'dest',
    'destination',
    'target',
    'receiver',
    'rx',
    'tonode',
    'toid',
    'destinationnode',
    'dstid',
    'tonodeid',
  ],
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

export const RATE_HEADINGS = ['rate', 'arrivalrate', 'load'];

/** Headings that speak of quality, traffic, place or channel. */
const BEARING =
  /rssi|snr|sinr|lqi|etx|pdr|prd|prr|^per$|loss|deliver|success|quality|prob|reliab|weight|cost|gain|dist|range|power|chan|freq|rate|load|traffic|count|packets|size|bytes|length|^(lat|lon|alt|height|elev)/;

/** `what` is "column" or "attribute". One that may bear on the result gets a warning. */
export function noteSkipped(
  notes: Notes,
  what: string,
  headings: readonly string[],
  alsoBearing: readonly string[] = [],
): void {
  const named = (some: readonly string[]): string => `${counted(some.length, what)}: ${someOf(some.map(quote), 8)}`;
  const bears = (heading: string): boolean => {
    const key = keyOfHeading(heading);
    return BEARING.test(key) || DELIVERY_HEADINGS.some((known) => distance(key, known) <= known.length / 4);
  };
  const [bearing, harmless] = [[...headings.filter(bears), ...alsoBearing], headings.filter((one) => !bears(one))];
  if (harmless.length > 0) notes.skipped.push(named(harmless));
  if (bearing.length > 0)
    notes.warnings.push(
      `${notes.file}: skipped ${named(bearing)}, which may bear on the result. A link's delivery ratio is read as pdr, and its traffic as rate.`,
    );
}

/** A column with a misspelt heading must not vanish without a word, nor one that is known and goes unread. */
export function noteLayout<Column extends string>(
  table: Row<Column>,
  notes: Notes,
  known: readonly string[] = [],
  unread: readonly Column[] = [],
): void {
  const unused = table.unusedHeadings.filter((heading) => !known.includes(keyOfHeading(heading)));
  noteSkipped(
    notes,
    'column',
    unused,
    unread.flatMap((column) => table.headingOf(column) ?? []),
  );
  if (table.firstHashedLine !== undefined)
    notes.assumed.push(`that line ${table.firstHashedLine} is a row; a comment has a space after its #`);
  if (table.firstRowLikeComment !== undefined)
    notes.assumed.push(
      `that line ${table.firstRowLikeComment} is a comment; if it is a row, put quotes round its first name`,
    );
}
