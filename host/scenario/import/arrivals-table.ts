// Measured traffic: a row for each packet, or for each batch of packets.
import { DateReader } from '../../io/input/dates.js';
import { LIMITS, pastLimit } from '../../io/input/limits.js';
import { readTable } from '../../io/input/table.js';
import type { Row } from '../../io/input/table-row.js';
import { counted } from '../../io/text/format.js';
import { quote } from '../../io/text/suggest.js';
import { END_COLUMNS, noteLayout } from './columns.js';
import { type Notes, notesFor } from './imported.js';

export interface ArrivalRow {
  readonly line: number;
  /** A slot, or microseconds from the start. */
  when: number;
  /** Its number from 1, or its two ends. */
  readonly link: number | readonly [string, string];
  readonly count: number;
}

export interface ImportedArrivals {
  readonly rows: readonly ArrivalRow[];
  readonly isInSlots: boolean;
  readonly notes: Notes;
}

const FORM = {
  columns: {
    ...END_COLUMNS,
    link: ['link'],
    slot: ['slot'],
    time: ['time', 'seconds', 'times', 'datetime', 'timestamp'],
    count: ['count', 'packets', 'arrivals'],
  },
  needs: [
    ['slot', 'from', 'to'],
    ['time', 'from', 'to'],
    ['slot', 'link'],
    ['time', 'link'],
  ],
} as const;

type Cells = Row<keyof typeof FORM.columns>;

const MICROSECONDS: Readonly<Record<string, number>> = { '': 1e6, s: 1e6, ms: 1e3, us: 1, µs: 1, utc: 1e6 };
/** Seconds from here on count from 1970, and not from the start. */
const EPOCH_FROM = 1e9;
/** The years 2000 to 2100, as spreadsheets count days. */
const SERIAL_DATES = [36_526, 73_051];

function whole(row: Cells, column: 'slot' | 'link' | 'count', min: number, max: number): number | undefined {
  const value = row.number(column, min, max);
  if (value === undefined || (Number.isInteger(value) && !/[.,]\d{3}$/.test(row.text(column)))) return value;
  return row.refuse(column, `${quote(row.text(column))} is no plain whole number. Write it with digits only.`);
}

export async function readArrivals(file: string): Promise<ImportedArrivals> {
  const [rows, notes, dates]: [ArrivalRow[], Notes, DateReader] = [[], notesFor(file), new DateReader()];
  let isDated: boolean | undefined;
  const whenOf = (row: Cells): number | undefined => {
    if (row.has('slot')) return whole(row, 'slot', 0, 2e9);
    const unit = row.unitOf('time');
    if (!Object.hasOwn(MICROSECONDS, unit)) row.refuse('time', `the unit ${quote(unit)} is unknown. Use s, ms or us.`);
    isDated ??= /\d[-/: ]\w|\..*\./.test(row.text('time'));
    if (isDated) return dates.read(row.text('time'), () => row.placeOf('time'));
    const time = row.number('time', 0, 1e16);
    return time && Math.round(time * MICROSECONDS[unit]);
  };
  const table = await readTable(file, FORM, (row) => {
    const when = whenOf(row) ?? row.refuse(undefined, 'this row has no slot or time. Give one.');
    const link =
      row.has('from') && row.has('to')
        ? ([row.name('from'), row.name('to')] as const)
        : whole(row, 'link', 1, LIMITS.links);
    const count = whole(row, 'count', 0, 1_000_000) ?? 1;
    rows.push({ line: row.line, when, link: link ?? row.refuse('link', 'empty. Give its number, from 1.'), count });
    if (rows.length > LIMITS.arrivalRows)
      row.refuse(undefined, pastLimit(LIMITS.arrivalRows, 'rows', 'Use a count column.').message);
  });
  const isInSlots = table.has('slot');
  const timesUs = isDated ? dates.finish() : undefined;
  const first = rows.reduce((least, { when }) => Math.min(least, when), Number.POSITIVE_INFINITY);
  if (rows.length === 0) table.refuse(undefined, 'no row follows the header. Add some.');
  if (
    !isInSlots &&
    !isDated &&
    !table.unitOf('time') &&
    first >= 1e6 * SERIAL_DATES[0] &&
    first <= 1e6 * SERIAL_DATES[1]
  ) {
    table.refuse(
      'time',
      `${first / 1e6} may be seconds, or a spreadsheet's number for a date. Head the column "time (s)", or save dates as text.`,
    );
  }
  const originUs = !isInSlots && first >= 1e6 * EPOCH_FROM ? first : 0;
  for (const row of rows) row.when = timesUs?.[row.when] ?? row.when - originUs;
  notes.read.push(`${counted(rows.length, 'row')} of arrivals`);
  if (timesUs || originUs > 0) notes.assumed.push('the earliest arrival comes in slot 0');
  noteLayout(
    table,
    notes,
    [],
    [...(isInSlots ? (['time'] as const) : []), ...(table.has('from') && table.has('to') ? (['link'] as const) : [])],
  );
  return { rows, isInSlots, notes };
}
