import { printable } from './suggest.js';

// Numbers are formatted by hand, because the first use of Intl takes as long as a short run.

/** Three significant digits, and every digit of a larger number. */
export function figure(value: number): string {
  if (value === 0 || !(Math.abs(value) < 999.5)) return whole(value);
  const rounded = Number(value.toPrecision(3));
  return rounded.toFixed(Math.min(100, Math.max(0, 2 - Math.floor(Math.log10(Math.abs(rounded))))));
}

/** Half the width of an interval, as " ± 0.12". */
export function margin(interval: readonly [low: number, high: number] | null | undefined): string {
  if (!interval) return '';
  const half = Number(((interval[1] - interval[0]) / 2).toPrecision(2));
  return ` ± ${
    half >= 10
      ? whole(half)
      : figure(half)
          .replace(/(\.\d*?)0+$/, '$1')
          .replace(/\.$/, '')
  }`;
}

export function whole(value: number): string {
  return String(Math.round(value)).replace(/\B(?=(\d{3})+$)/g, ',');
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
