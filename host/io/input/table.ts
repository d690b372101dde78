// Reads tables as spreadsheets, programs and people save them, as a stream.
import { LIMITS } from './limits.js';
import { COMMENT, cellsOf, headerIn, MAX_TITLE_LINES, SPACES, type TableForm } from './table-header.js';
import type { Row } from './table-row.js';
import { readText } from './text-file.js';

const MARK_AND_SPACE = /^\s*(#+|%|\/\/)\s/;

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
    if (unfinished === undefined && this.isComment(line)) {
      if (row.firstRowLikeComment === undefined && this.isRowLike(line)) row.firstRowLikeComment = row.line;
      return;
    }
    const isPlain = row.delimiter !== SPACES && !text.includes('"');
    const mayEnd = row.delimiter === SPACES || line.includes('"');
    const cells = isPlain ? text.split(row.delimiter) : mayEnd ? cellsOf(text, row.delimiter) : undefined;
    this.unfinished = cells ? undefined : text;
    if (!cells?.some((cell) => cell.trim())) return;
    if (cells.length > row.headings.length && cells.slice(row.headings.length).some((cell) => cell.trim())) {
      row.refuse(
        undefined,
        `this row has ${cells.length} cells under ${row.headings.length} headings. Put quotes round a decimal comma, or a name with "${row.delimiter}".`,
      );
    }
    // An empty cell leaves no trace between spaces, so the others could not be told apart.
    if (row.delimiter === SPACES && cells.length < row.headings.length)
      row.refuse(
        undefined,
        `this row has ${cells.length} cells under ${row.headings.length} headings. Write None for an empty one.`,
      );
    if (line[0] === '#') row.firstHashedLine ??= row.line;
    row.cells = cells;
    this.onRow(row);
  }

  /** A name such as #1 is no comment. */
  private isComment(line: string): boolean {
    const { delimiter } = this.row;
    if (!COMMENT.test(line)) return false;
    return delimiter === SPACES || !line.includes(delimiter) || MARK_AND_SPACE.test(line);
  }

  /** Between spaces a mark that stands alone is no name. */
  private isRowLike(comment: string): boolean {
    const { delimiter, headings } = this.row;
    if (delimiter === SPACES && MARK_AND_SPACE.test(comment)) return false;
    return cellsOf(comment, delimiter)?.length === headings.length;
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
