import { quote } from '../text/suggest.js';
import { InputError } from './input-error.js';
import { NumberReader } from './numbers.js';

export const UNIT = /[([](.*?)[)\]]/;
export const NOTHING = /^(|None)$/;

/** The row under way. It is one object, which moves on. */
export class Row<Column extends string> {
  cells: readonly string[] = [];
  line = 0;
  /** The lines above the header. */
  title: readonly string[] = [];
  /** The first row whose name begins as a comment would. */
  firstHashedLine: number | undefined;
  /** The first comment that has the cells of a row. */
  firstRowLikeComment: number | undefined;
  readonly numbers: NumberReader;
  private readonly units: readonly string[];

  constructor(
    private readonly path: string,
    readonly headings: readonly string[],
    private readonly places: Partial<Record<Column, number>>,
    readonly delimiter: string,
  ) {
    this.units = headings.map((heading) =>
      heading.includes('%') ? '%' : (UNIT.exec(heading)?.[1].trim().toLowerCase() ?? ''),
    );
    this.numbers = new NumberReader(delimiter === ';' ? '.,' : '.');
  }

  get unusedHeadings(): string[] {
    return this.headings.filter((heading, place) => heading !== '' && !Object.values(this.places).includes(place));
  }

  headingOf(column: Column): string | undefined {
    return this.headings[this.places[column] ?? -1];
  }

  has(column: Column): boolean {
    return this.places[column] !== undefined;
  }

  /** What the heading has in brackets, or a percent sign. */
  unitOf(column: Column): string {
    return this.units[this.places[column] ?? -1] ?? '';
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
  number(column: Column, min: number, max: number, empty: RegExp = NOTHING): number | undefined {
    const text = this.text(column);
    if (empty.test(text)) return undefined;
    const scale = text.endsWith('%') || this.unitOf(column) === '%' ? 100 : 1;
    const written = this.numbers.read(text.replace(/\s*%$/, ''), () => this.placeOf(column));
    const value = scale === 1 ? written : Number((written / scale).toPrecision(14));
    if (value >= min && value <= max) return value;
    const percentage = max === 1 && value > 1 && value <= 100 ? ', or a percentage with its % sign' : '';
    return this.refuse(
      column,
      `${quote(text)} is not allowed. Use a number${max < 1e9 ? ` from ${min} to ${max}` : ''}${percentage}.`,
    );
  }
}
