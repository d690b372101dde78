import { printable } from '../input/suggest.js';
import type { Interval } from '../statistics/estimates.js';

/** Three significant digits, and every digit of a larger number. */
export function figure(value: number): string {
  if (value === 0 || Math.abs(value) >= 999.5) return whole(value);
  return value.toLocaleString('en-US', { minimumSignificantDigits: 3, maximumSignificantDigits: 3 });
}

export function margin(interval: Interval | null | undefined): string {
  if (!interval) return '';
  return ` ± ${((interval[1] - interval[0]) / 2).toLocaleString('en-US', { maximumSignificantDigits: 2 })}`;
}

export function whole(value: number): string {
  return Math.round(value).toLocaleString('en-US');
}

export function percent(share: number): string {
  return `${(100 * share).toFixed(1)}%`;
}

export function counted(count: number, noun: string): string {
  return `${whole(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** Lines up the columns. `alignment` has an `l` or an `r` for each. */
export function table(rows: readonly (readonly string[])[], alignment: string): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths = [...alignment].map((_, column) => cells.reduce((most, row) => Math.max(most, row[column].length), 0));
  const pad = (cell: string, column: number): string =>
    alignment[column] === 'l' ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return cells.map((row) => `  ${row.map(pad).join('  ')}`.trimEnd());
}
