// Reads CSV and TSV as spreadsheets and people save them, as a stream.
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { CsvError, parse } from 'csv-parse';
import { parse as parseAll } from 'csv-parse/sync';
import { InputError } from './input-error.js';
import { LIMITS } from './limits.js';
import { NumberReader } from './numbers.js';
import { quote } from './suggest.js';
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
const UNIT = /[([](.*?)[)\]]/;

function cellsOf(line: string, delimiter: string): string[] {
  try {
    return parseAll(line, { ...LENIENT, delimiter })[0] ?? [];
  } catch {
    return [];
  }
}

/** The row under way. It is one object, which moves on. */
export class Row<Column extends string> {
  cells: readonly string[] = [];
  line = 0;
  /** The lines above the header. */
  title: readonly string[] = [];
  readonly numbers: NumberReader;

  constructor(
    private readonly path: string,
    readonly headings: readonly string[],
    private readonly places: Partial<Record<Column, number>>,
    readonly delimiter: string,
  ) {
    this.numbers = new NumberReader(delimiter === ';' ? '.,' : '.');
  }

  get unusedHeadings(): string[] {
    return this.headings.filter((heading, place) => heading !== '' && !Object.values(this.places).includes(place));
  }

  has(column: Column): boolean {
    return this.places[column] !== undefined;
  }

  /** What the heading has in brackets, or a percent sign. */
  unitOf(column: Column): string {
    const heading = this.headings[this.places[column] ?? -1] ?? '';
    return heading.includes('%') ? '%' : (UNIT.exec(heading)?.[1].trim().toLowerCase() ?? '');
  }

  placeOf(column?: Column): string {
    return `${this.path}:${this.line}${column ? `: ${column}` : ''}`;
  }

  refuse(column: Column | undefined, causeAndRemedy: string): never {
    throw new InputError(`${this.placeOf(column)}: ${causeAndRemedy}`);
  }

  text(column: Column): string {
    return this.cells[this.places[column] ?? -1]?.trim() ?? '';
  }

  /** It takes off the apostrophe with which a name is kept from becoming a formula. */
  name(column: Column): string {
    return (
      this.text(column)
        .replace(/^'(?=[-=+@])/, '')
        .normalize() || this.refuse(column, 'empty. Name a node, or remove the row.')
    );
  }

  /** Gives nothing for an empty cell. */
  number(column: Column, min: number, max: number): number | undefined {
    const text = this.text(column);
    if (text === '') return undefined;
    const scale = text.endsWith('%') || this.unitOf(column) === '%' ? 100 : 1;
    const written = this.numbers.read(text.replace(/\s*%$/, ''), () => this.placeOf(column));
    const value = scale === 1 ? written : Number((written / scale).toPrecision(14));
    if (value >= min && value <= max) return value;
    const percentage = max === 1 && value > 1 && value <= 100 ? ', or a percentage with its % sign' : '';
    return this.refuse(column, `${quote(text)} is not allowed. Use a number from ${min} to ${max}${percentage}.`);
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
      const headings = cellsOf(line, delimiter);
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
    const headerLines = row.line;
    async function* body(): AsyncGenerator<string> {
      yield start.slice(lines.slice(0, headerLines).join('\n').length + 1);
      yield* pieces;
    }
    const onRecord = (cells: string[]): null => {
      row.cells = cells;
      row.line = headerLines + parser.info.lines;
      if (cells.length > row.headings.length && cells.slice(row.headings.length).some(Boolean)) {
        row.refuse(
          undefined,
          `this row has ${cells.length} cells under ${row.headings.length} headings. Put quotes round a decimal comma, or a name with "${row.delimiter}".`,
        );
      }
      if (cells.some(Boolean)) onRow(row);
      return null;
    };
    const parser = parse({
      ...LENIENT,
      delimiter: row.delimiter,
      skip_empty_lines: true,
      max_record_size: LIMITS.lineBytes,
      on_record: onRecord,
    });
    await pipeline(Readable.from(body()), parser.resume()).catch((error: unknown) => {
      if (!(error instanceof CsvError)) throw error;
      const cause =
        error.code === 'CSV_MAX_RECORD_SIZE'
          ? `a row is longer than the limit of ${LIMITS.lineBytes / 1024} KB`
          : 'a quoted cell does not end where it should';
      throw new InputError(`${path}:${row.line + 1}: from here on, ${cause}. Check the quotation marks.`);
    });
    row.numbers.finish();
    return row;
  } finally {
    await pieces.return(undefined);
  }
}
