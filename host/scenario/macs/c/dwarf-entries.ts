// The tree of .debug_info, for DWARF 2 to 4. The numbers are those of chapter 7 of the standard.
import { ByteCursor } from './byte-cursor.js';

export const Tag = {
  ARRAY: 0x01,
  CLASS: 0x02,
  ENUMERATION: 0x04,
  MEMBER: 0x0d,
  POINTER: 0x0f,
  REFERENCE: 0x10,
  UNIT: 0x11,
  STRUCTURE: 0x13,
  UNION: 0x17,
  INHERITANCE: 0x1c,
  SUBRANGE: 0x21,
  BASE: 0x24,
  FUNCTION: 0x2e,
  VARIABLE: 0x34,
} as const;

export const Attribute = {
  LOCATION: 0x02,
  NAME: 0x03,
  BYTE_SIZE: 0x0b,
  BIT_OFFSET: 0x0c,
  BIT_SIZE: 0x0d,
  COMPILE_FOLDER: 0x1b,
  UPPER_BOUND: 0x2f,
  ABSTRACT_ORIGIN: 0x31,
  COUNT: 0x37,
  MEMBER_LOCATION: 0x38,
  DECLARATION: 0x3c,
  ENCODING: 0x3e,
  SPECIFICATION: 0x47,
  TYPE: 0x49,
  DATA_BIT_OFFSET: 0x6b,
  LINKAGE_NAME: 0x6e,
} as const;

export interface Entry {
  readonly tag: number;
  /** A reference is the offset of its entry in the section. */
  readonly values: ReadonlyMap<number, number | string | Buffer>;
  readonly parent?: Entry;
  readonly children: Entry[];
}

interface Abbreviation {
  readonly tag: number;
  readonly hasChildren: boolean;
  readonly fields: readonly (readonly [attribute: number, form: number])[];
}

function abbreviationsAt(cursor: ByteCursor): Map<number, Abbreviation> {
  const table = new Map<number, Abbreviation>();
  for (let code = cursor.unsigned(); code !== 0; code = cursor.unsigned()) {
    const [tag, hasChildren] = [cursor.unsigned(), cursor.fixed(1) === 1];
    const fields: [number, number][] = [];
    for (
      let name = cursor.unsigned(), form = cursor.unsigned();
      name !== 0;
      name = cursor.unsigned(), form = cursor.unsigned()
    )
      fields.push([name, form]);
    table.set(code, { tag, hasChildren, fields });
  }
  return table;
}

const FIXED_SIZES: Readonly<Record<number, number>> = { 1: 4, 5: 2, 6: 4, 7: 8, 11: 1, 12: 1, 16: 4, 23: 4, 32: 8 };
const BLOCK_LENGTH_SIZES: Readonly<Record<number, number>> = { 3: 2, 4: 4, 10: 1 };
const REFERENCE_SIZES: Readonly<Record<number, number>> = { 17: 1, 18: 2, 19: 4, 20: 8 };
const Form = {
  STRING: 8,
  BLOCK: 9,
  SIGNED: 13,
  STRING_OFFSET: 14,
  UNSIGNED: 15,
  REFERENCE: 21,
  EXPRESSION: 24,
  PRESENT: 25,
} as const;

function readValue(cursor: ByteCursor, form: number, unitAt: number, strings: Buffer): number | string | Buffer {
  if (form in FIXED_SIZES) return cursor.fixed(FIXED_SIZES[form]);
  if (form in REFERENCE_SIZES) return unitAt + cursor.fixed(REFERENCE_SIZES[form]);
  if (form in BLOCK_LENGTH_SIZES) return cursor.take(cursor.fixed(BLOCK_LENGTH_SIZES[form]));
  switch (form) {
    case Form.STRING:
      return cursor.text();
    case Form.STRING_OFFSET:
      return new ByteCursor(strings, cursor.fixed(4)).text();
    case Form.BLOCK:
    case Form.EXPRESSION:
      return cursor.counted();
    case Form.SIGNED:
      return cursor.signed();
    case Form.UNSIGNED:
      return cursor.unsigned();
    case Form.REFERENCE:
      return unitAt + cursor.unsigned();
    case Form.PRESENT:
      return 1;
    default:
      throw new RangeError(`DWARF has no form ${form}`);
  }
}

/** By offset. Throws `RangeError` for another version, or for damage. */
export function readEntries(sections: ReadonlyMap<string, Buffer>): Map<number, Entry> {
  const [info, abbreviations, strings] = ['info', 'abbrev', 'str'].map(
    (name) => sections.get(`.debug_${name}`) ?? Buffer.of(),
  );
  const entries = new Map<number, Entry>();
  for (const cursor = new ByteCursor(info); !cursor.isDone; ) {
    const unitAt = cursor.at;
    const end = unitAt + 4 + cursor.fixed(4);
    if (cursor.fixed(2) > 4) throw new RangeError('this is a later version of DWARF');
    const table = abbreviationsAt(new ByteCursor(abbreviations, cursor.fixed(4)));
    cursor.fixed(1);
    for (let parent: Entry | undefined; cursor.at < end; ) {
      const [at, abbreviation] = [cursor.at, table.get(cursor.unsigned())];
      if (!abbreviation) {
        parent = parent?.parent;
        continue;
      }
      const values = new Map(
        abbreviation.fields.map(([name, form]) => [name, readValue(cursor, form, unitAt, strings)]),
      );
      const entry: Entry = { tag: abbreviation.tag, values, parent, children: [] };
      entries.set(at, entry);
      parent?.children.push(entry);
      if (abbreviation.hasChildren) parent = entry;
    }
  }
  return entries;
}
