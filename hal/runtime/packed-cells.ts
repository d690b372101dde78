// Memory as 32-bit words, the form in which it is compared, recorded and explored.
import type { CellValue, MemorySpec } from '../memory.js';

/** A symbol, so that it stays out of traces: they hold and compare the bits. */
export const NUMBER_FORM: unique symbol = Symbol('number form');

/** The number that a cell's bits stand for, where `readCell` does not give it. */
export interface NumberForm {
  readonly kind: 'float' | 'signed' | 'unsigned';
  readonly width: number;
  /** The bits of the cell's first byte that lie below a bit field. */
  readonly shift?: number;
}

/** Where a cell lies in the packed form of a memory. */
export interface PackedCell {
  readonly name: string;
  readonly word: number;
  /** Its lowest bit, unless it is a whole word. A field of a packed struct may run on into the next word. */
  readonly bit?: number;
  /** In bits. Without it, a cell that has a `bit` is one bit, and any other a signed word. */
  readonly width?: number;
  readonly isSigned?: boolean;
  /** For a word: the place of the bit, counted through the row, which says that it was written as unsigned. */
  readonly signAt?: number;
  /** For an array, whose elements follow each other. */
  readonly length?: number;
  /** It means something only in the same build of the firmware. */
  readonly isPointer?: boolean;
  readonly [NUMBER_FORM]?: NumberForm;
  readonly initial: number;
}

export function widthOf({ bit, width }: PackedCell): number {
  return width ?? (bit === undefined ? 32 : 1);
}

export function isBit(cell: PackedCell): boolean {
  return cell.bit !== undefined && cell.width === undefined;
}

/** The value of a cell that is no array, in the packed memory that starts at `at`. A bit is 0 or 1. */
export function readCell(cell: PackedCell, words: Int32Array, at: number): number {
  const { word, bit = 0, signAt } = cell;
  const spare = 32 - widthOf(cell);
  const low = words[at + word] >>> bit;
  const raised = (bit > spare ? low | (words[at + word + 1] << (32 - bit)) : low) << spare;
  const isSigned = cell.isSigned ?? (cell.width === undefined && cell.bit === undefined);
  const isUnsigned = signAt === undefined ? !isSigned : (words[at + (signAt >> 5)] >> signAt) & 1;
  return isUnsigned ? raised >>> spare : raised >> spare;
}

export function writeCell(cell: PackedCell, words: Int32Array, at: number, value: number): void {
  const { word, bit = 0, signAt } = cell;
  const ones = -1 >>> (32 - widthOf(cell));
  words[at + word] = (words[at + word] & ~(ones << bit)) | ((value & ones) << bit);
  if (bit + widthOf(cell) > 32)
    words[at + word + 1] = (words[at + word + 1] & ~(ones >>> (32 - bit))) | ((value & ones) >>> (32 - bit));
  if (signAt === undefined) return;
  words[at + (signAt >> 5)] = (words[at + (signAt >> 5)] & ~(1 << signAt)) | (Number(value >= 2 ** 31) << signAt);
}

/** Each array becomes its elements, named as in `table[3]`. */
export function elementsOf(cells: readonly PackedCell[]): PackedCell[] {
  return cells.flatMap(({ length, ...cell }) => {
    if (length === undefined) return cell;
    return Array.from({ length }, (_, index) => {
      const first = (cell.bit ?? 0) + index * widthOf(cell);
      return { ...cell, name: `${cell.name}[${index}]`, word: cell.word + (first >> 5), bit: first & 31 };
    });
  });
}

/** As firmware sees it, but a copy. */
export function cellValue(cell: PackedCell, words: Int32Array, at: number): CellValue {
  if (cell.length === undefined) return isBit(cell) ? readCell(cell, words, at) === 1 : readCell(cell, words, at);
  const values = elementsOf([cell]).map((element) => readCell(element, words, at));
  const array = new (arrayTypeOf(cell))(new ArrayBuffer((values.length * widthOf(cell)) / 8), 0, values.length);
  array.set(values);
  return array as CellValue;
}

type ArrayType = new (buffer: ArrayBuffer, start: number, length: number) => Pick<Int32Array, 'set'>;

export function arrayTypeOf({ width, isSigned }: PackedCell): ArrayType {
  if (width === 8) return isSigned ? Int8Array : Uint8Array;
  if (width === 16) return isSigned ? Int16Array : Uint16Array;
  return isSigned ? Int32Array : Uint32Array;
}

export function endOf(cell: PackedCell): number {
  return cell.word + Math.ceil(((cell.bit ?? 0) + widthOf(cell) * (cell.length ?? 1)) / 32);
}

export function rowLengthOf(cells: readonly PackedCell[]): number {
  return cells.reduce((length, cell) => Math.max(length, endOf(cell)), 0);
}

/** Bits come first, 32 to a word, then the sign of each word, the words, the kept arrays and the others. */
export function packedCells(spec: MemorySpec): PackedCell[] {
  const namesOf = (type: string): string[] => Object.keys(spec).filter((name) => typeof spec[name].initial === type);
  const [bits, words] = [namesOf('boolean'), namesOf('number')];
  const firstWord = Math.ceil((bits.length + words.length) / 32);
  const cells: PackedCell[] = [
    ...bits.map((name, index) => ({ name, word: index >> 5, bit: index & 31 })),
    ...words.map((name, index) => ({ name, word: firstWord + index, signAt: bits.length + index })),
  ].map((cell) => ({ ...cell, initial: Number(spec[cell.name].initial) }));
  for (const lifetime of ['kept', 'slot']) {
    for (const name of namesOf('object').filter((one) => spec[one].lifetime === lifetime)) {
      const { length, BYTES_PER_ELEMENT: size } = spec[name].initial as Uint8Array | Int32Array;
      cells.push({ name, word: rowLengthOf(cells), bit: 0, width: 8 * size, isSigned: size > 1, length, initial: 0 });
    }
  }
  return cells;
}
