// Reads CSV and TSV as spreadsheets and people save them, as a stream.
import { parse } from 'csv-parse/sync';
import { InputError } from './input-error.js';
import { LIMITS } from './limits.js';
import { Row, UNIT } from './table-row.js';
import { readText } from './text-file.js';

export interface TableForm<Column extends string> {
  /** The headings that each column may have, in lower case and with only their letters. The first is best. */
  readonly columns: Readonly<Record<Column, readonly string[]>>;
  /** A header has all columns of one of these sets. */
  readonly needs: readonly (readonly NoInfer<Column>[])[];
}

const DELIMITERS = [',', ';', '\t'];
const MAX_TITLE_LINES = 50;
const LENIENT = { relax_column_count: true, relax_quotes: true, trim: true, record_delimiter: '\n' } as const;

function cellsOf(line: string, delimiter: string): string[] | undefined {
  try {
    return parse(line, { ...LENIENT, delimiter })[0] ?? [];
  } catch {
    return undefined;
  }
}

function headerIn<Column extends string>(
  path: string,
  lines: readonly string[],
  { columns, needs }: TableForm<Column>,
): Row<Column> {
  const keyOf = (heading: string): string =>
    heading
      .replace(UNIT, '')
      .toLowerCase()
      .replace(/[^\p{L}\p{N}]/gu, '');
  for (const [index, line] of lines.entries()) {
    for (const delimiter of DELIMITERS) {
      const headings = cellsOf(line, delimiter) ?? [];
      const keys = headings.map(keyOf);
      const found = (Object.keys(columns) as Column[]).flatMap((column) =>
        columns[column]
          .filter((key) => keys.includes(key))
          .slice(0, 1)
          .map((key) => [column, keys.indexOf(key)] as const),
      );
      const row = new Row(path, headings, Object.fromEntries(found) as Partial<Record<Column, number>>, delimiter);
      if (!needs.some((set) => set.every((column) => row.has(column)))) continue;
      Object.assign(row, { line: index + 1, title: lines.slice(0, index) });
      const twice = found.find(([, place]) => keys.lastIndexOf(keys[place]) > place);
      return twice ? row.refuse(twice[0], 'two columns have this heading. Rename one.') : row;
    }
  }
  const sets = needs.map((set) => set.join(', ')).join('; or ');
  throw new InputError(
    `${path}: no header in the first ${MAX_TITLE_LINES} lines. It needs the columns ${sets}, between commas, semicolons or tabs.`,
  );
}

/** Cuts text into rows. Most lines have no quote, and splitting those is ten times as fast as the CSV library. */
class RowCutter<Column extends string> {
  private rest = '';
  /** The start of a row whose quoted cell goes on in the next line. */
  private unfinished: string | undefined;
  private line: number;

  constructor(
    private readonly row: Row<Column>,
    private readonly onRow: (row: Row<Column>) => void,
  ) {
    this.line = row.line;
  }

  push(text: string): void {
    const lines = (this.rest + text).split('\n');
    this.rest = lines.pop() ?? '';
    for (const line of lines) this.addLine(line);
    this.checkLength(this.rest);
  }

  end(): void {
    this.push('\n');
    if (this.unfinished !== undefined)
      this.row.refuse(undefined, 'a quoted cell does not end. Check the quotation marks.');
  }

  private addLine(line: string): void {
    const { row, unfinished } = this;
    this.line++;
    if (unfinished === undefined) row.line = this.line;
    const text = unfinished === undefined ? line : `${unfinished}\n${line}`;
    this.checkLength(text);
    const cells = text.includes('"')
      ? line.includes('"')
        ? cellsOf(text, row.delimiter)
        : undefined
      : text.split(row.delimiter);
    this.unfinished = cells ? undefined : text;
    if (!cells?.some((cell) => cell.trim())) return;
    if (cells.length > row.headings.length && cells.slice(row.headings.length).some((cell) => cell.trim())) {
      row.refuse(
        undefined,
        `this row has ${cells.length} cells under ${row.headings.length} headings. Put quotes round a decimal comma, or a name with "${row.delimiter}".`,
      );
    }
    row.cells = cells;
    this.onRow(row);
  }

  private checkLength(text: string): void {
    if (text.length <= LIMITS.lineBytes) return;
    this.row.refuse(
      undefined,
      `a row is longer than the limit of ${LIMITS.lineBytes / 1024} KB. Check the quotation marks.`,
    );
  }
}

/** Calls `onRow` for each row that is not empty, and returns the row object for what it knows of the header. */
export async function readTable<Column extends string>(
  path: string,
  form: TableForm<Column>,
  onRow: (row: Row<Column>) => void,
): Promise<Row<Column>> {
  const pieces = readText(path, LIMITS.tableBytes);
  try {
    let start = '';
    for (let piece = await pieces.next(); !piece.done; piece = await pieces.next()) {
      start += piece.value;
      if (start.length >= LIMITS.lineBytes) break;
    }
    const lines = start.split('\n', MAX_TITLE_LINES);
    const row = headerIn(path, lines, form);
    const [cutter, headerLine] = [new RowCutter(row, onRow), row.line];
    cutter.push(start.slice(lines.slice(0, headerLine).join('\n').length + 1));
    for await (const piece of pieces) cutter.push(piece);
    cutter.end();
    row.numbers.finish();
    row.line = headerLine;
    return row;
  } finally {
    await pieces.return(undefined);
  }
}
