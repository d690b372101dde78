// Finds a table's header among its first lines, and with it the delimiter.
import { parse } from 'csv-parse/sync';
import { listOf } from '../text/suggest.js';
import { InputError } from './input-error.js';
import { Row, UNIT } from './table-row.js';

export interface TableForm<Column extends string> {
  /** The headings that each column may have, in lower case and with only their letters. The first is best. */
  readonly columns: Readonly<Record<Column, readonly string[]>>;
  /** A header has all columns of one of these sets. */
  readonly needs: readonly (readonly NoInfer<Column>[])[];
}

/** No line names any of the columns. */
export class NoHeaderError extends InputError {}

/** As a delimiter, it stands for any run of spaces and tabs. */
export const SPACES = ' ';
export const MAX_TITLE_LINES = 200;
const DELIMITERS = [',', ';', '\t'];
const LENIENT = { relax_column_count: true, relax_quotes: true, trim: true, record_delimiter: '\n' } as const;
/** Where spaces part the cells, a line that begins so is a comment. */
export const COMMENT = /^\s*(#|%|\/\/)/;
/** Quotes and brackets hold a cell together, as in `"north gate"`, `(0, 1)` and `{'weight': 2}`. */
const SPACED_CELL = /"([^"]*)"(?=\s|$)|\{.*\}|\([^)]*\)(?=\s|$)|\S+/g;
const QUOTED_OR_REMARK = /((?<!\S)"[^"]*"(?!\S))|\s#(?:\s.*)?$/g;

/** Gives nothing if a quoted cell does not end. */
export function cellsOf(line: string, delimiter: string): string[] | undefined {
  if (delimiter === SPACES)
    return Array.from(line.replace(QUOTED_OR_REMARK, '$1').matchAll(SPACED_CELL), ([cell, quoted]) => quoted ?? cell);
  try {
    return parse(line, { ...LENIENT, delimiter })[0] ?? [];
  } catch {
    return undefined;
  }
}

export function keyOfHeading(heading: string): string {
  return heading
    .replace(UNIT, '')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

function headingsIn(line: string, delimiter: string): string[] {
  if (delimiter !== SPACES) return cellsOf(line, delimiter) ?? [];
  return cellsOf(line.replace(COMMENT, '').replace(/\s+(?=[([][^)\]]*[)\]])/g, ''), SPACES) ?? [];
}

/** Any sentence has words between spaces, so there a header must also be as wide as the row below it. */
function fitsRowBelow(lines: readonly string[], index: number, width: number): boolean {
  const below = lines.slice(index + 1).find((line) => line.trim() && !COMMENT.test(line));
  return below === undefined || cellsOf(below, SPACES)?.length === width;
}

export function headerIn<Column extends string>(
  path: string,
  lines: readonly string[],
  { columns, needs }: TableForm<Column>,
): Row<Column> {
  let nearest: { row: Row<Column>; has: Column[]; lacks: Column[] } | undefined;
  for (const delimiters of [DELIMITERS, [SPACES]]) {
    for (const [index, line] of lines.entries()) {
      for (const delimiter of delimiters) {
        const headings = headingsIn(line, delimiter);
        const keys = headings.map(keyOfHeading);
        const found = (Object.keys(columns) as Column[]).flatMap((column) =>
          columns[column]
            .filter((key) => keys.includes(key))
            .slice(0, 1)
            .map((key) => [column, keys.indexOf(key)] as const),
        );
        if (found.length === 0 || (delimiter === SPACES && !fitsRowBelow(lines, index, headings.length))) continue;
        const row = new Row(path, headings, Object.fromEntries(found) as Partial<Record<Column, number>>, delimiter);
        Object.assign(row, { line: index + 1, title: lines.slice(0, index) });
        for (const set of needs) {
          const [has, lacks] = [true, false].map((wanted) => set.filter((column) => row.has(column) === wanted));
          if (lacks.length === 0) {
            const twice = found.find(([, place]) => keys.lastIndexOf(keys[place]) > place);
            return twice ? row.refuse(twice[0], 'two columns have this heading. Rename one.') : row;
          }
          // One letter may as well be the name of a node.
          const isTelling = has.length > 1 || (has.length === 1 && has[0].length > 1 && headings.length > 1);
          if (isTelling && !COMMENT.test(line) && lacks.length < (nearest?.lacks.length ?? set.length))
            nearest = { row, has, lacks };
        }
      }
    }
  }
  if (nearest) {
    const { row, has, lacks } = nearest;
    const others = listOf(columns[lacks[0]].slice(0, 4));
    row.refuse(
      undefined,
      `this header has ${listOf(has, 'and')}, and lacks ${listOf(lacks, 'and')}. Head that column ${others}.`,
    );
  }
  const sets = needs.map((set) => set.join(', ')).join('; or ');
  throw new NoHeaderError(`${path}: no header in the first ${MAX_TITLE_LINES} lines. It needs the columns ${sets}.`);
}
