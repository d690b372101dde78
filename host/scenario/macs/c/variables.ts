// From the debugging information to the names, places and types of a firmware's variables.
import { basename } from 'node:path';
import { NUMBER_FORM, type NumberForm, type PackedCell } from '../../../../hal/runtime/packed-cells.js';
import { ByteCursor } from './byte-cursor.js';
import { Attribute, type Entry, Tag } from './dwarf-entries.js';

export interface Variable {
  readonly name: string;
  readonly address: number;
  readonly size: number;
}

const [ADDRESS_OPERATION, ADD_OPERATION] = [0x03, 0x23];
const [BOOLEAN, FLOAT, SIGNED, SIGNED_CHAR, UNSIGNED] = [2, 4, 5, 6, 7];
const POINTER_BYTES = 4;

/** Bytes of which nothing more is known. `at` counts from the first variable. */
export function bytesCell(name: string, at: number, length: number): PackedCell {
  return { name, word: at >> 2, bit: 8 * (at & 3), width: 8, isSigned: false, length, initial: 0 };
}

export class Variables {
  /** In the order of their addresses, constants too. */
  readonly all: readonly (Variable & { readonly type: Entry })[];

  constructor(private readonly entries: ReadonlyMap<number, Entry>) {
    const found = [...entries.values()].flatMap((entry) => {
      const [location, name, type] = [entry.values.get(Attribute.LOCATION), this.nameOf(entry), this.typeOf(entry)];
      const isPlaced = location instanceof Buffer && location.length === 5 && location[0] === ADDRESS_OPERATION;
      return entry.tag === Tag.VARIABLE && isPlaced && name && type
        ? { entry, name, type, address: location.readUInt32LE(1), size: this.sizeOf(type) }
        : [];
    });
    // The members of an anonymous union share an address, and the largest stands for them.
    found.sort((a, b) => a.size - b.size);
    const distinct = [...new Map(found.map((one) => [one.address, one])).values()].sort(
      (a, b) => a.address - b.address,
    );
    const uses = new Map<string, number>();
    for (const { name } of distinct) uses.set(name, (uses.get(name) ?? 0) + 1);
    const taken = new Set<string>();
    this.all = distinct.map(({ entry, ...variable }) => {
      let name = uses.get(variable.name) === 1 ? variable.name : `${this.scopeOf(entry)}_${variable.name}`;
      while (taken.has(name)) name += '_';
      taken.add(name);
      return { ...variable, name };
    });
  }

  /** One for each number or array of numbers, named as in `peers[2].age`. `at` is in bytes from the first variable. */
  cellsOf(name: string, type: Entry, at: number): PackedCell[] {
    const element = type.tag === Tag.ARRAY ? this.typeOf(type) : undefined;
    if (element) return this.arrayCells(name, element, this.lengthsOf(type), at);
    return isRecord(type) ? this.recordCells(name, type, at) : [this.numberCell(name, type, at)];
  }

  /** A base class that would repeat the name of a field goes under its own name, as in `timer.Base.count`. */
  private recordCells(name: string, { children }: Entry, at: number): PackedCell[] {
    const fieldOf = (cell: PackedCell): string => cell.name.slice(name.length + 1).split(/[.[]/)[0];
    let cells = children
      .filter(({ tag, values }) => tag === Tag.MEMBER && !values.has(Attribute.DECLARATION))
      .flatMap((member) => this.memberCells([name, this.nameOf(member) ?? []].flat().join('.'), member, at));
    for (const base of children.filter(({ tag }) => tag === Tag.INHERITANCE)) {
      const [taken, inherited] = [new Set(cells.map(fieldOf)), this.memberCells(name, base, at)];
      const isHidden = inherited.some((cell) => taken.has(fieldOf(cell)));
      const ownName = this.nameOf(this.typeOf(base) ?? base);
      cells = cells.concat(isHidden ? this.memberCells(`${name}.${ownName}`, base, at) : inherited);
    }
    return cells;
  }

  private memberCells(name: string, member: Entry, recordAt: number): PackedCell[] {
    const [type, offset] = [this.typeOf(member), offsetOf(member)];
    if (!type || offset === undefined) return [];
    return member.values.has(Attribute.BIT_SIZE)
      ? this.bitFieldCells(name, member, type, recordAt + offset)
      : this.cellsOf(name, type, recordAt + offset);
  }

  private arrayCells(name: string, element: Entry, [length, ...inner]: readonly number[], at: number): PackedCell[] {
    const size = inner.reduce((product, one) => product * one, this.sizeOf(element));
    const isPlain =
      inner.length === 0 && element.tag !== Tag.ARRAY && !isRecord(element) && size <= 4 && at % size === 0;
    if (isPlain && length > 0) return [{ ...this.numberCell(name, element, at), width: 8 * size, length }];
    return Array.from({ length }, (_, index) =>
      inner.length > 0
        ? this.arrayCells(`${name}[${index}]`, element, inner, at + index * size)
        : this.cellsOf(`${name}[${index}]`, element, at + index * size),
    ).flat();
  }

  private numberCell(name: string, type: Entry, at: number): PackedCell {
    const [cell, form] = [this.storedCell(name, type, at), this.formOf(type, 8 * this.sizeOf(type))];
    return form ? { ...cell, [NUMBER_FORM]: form } : cell;
  }

  /** Nothing for an integer that one word holds, or for what is not one number. */
  private formOf(type: Entry, width: number, shift: number = 0): NumberForm | undefined {
    const encoding = this.encodingOf(type);
    if (encoding === FLOAT) return { kind: 'float', width };
    if (width <= 32 || (encoding !== SIGNED && encoding !== UNSIGNED)) return undefined;
    return { kind: encoding === SIGNED ? 'signed' : 'unsigned', width, shift };
  }

  /** One of over 32 bits is stored as its words or bytes, the lowest first. */
  private storedCell(name: string, type: Entry, at: number): PackedCell {
    const size = this.sizeOf(type);
    const place = { name, word: at >> 2, bit: 8 * (at & 3) };
    if (size > 4 && at % 4 === 0) return { ...place, width: 32, isSigned: false, length: size / 4, initial: 0 };
    if (size > 4) return bytesCell(name, at, size);
    if (type.values.get(Attribute.ENCODING) === BOOLEAN) return { ...place, initial: 0 };
    const isPointer = type.tag === Tag.POINTER || type.tag === Tag.REFERENCE;
    return { ...place, width: 8 * size, isSigned: this.isSigned(type), ...(isPointer && { isPointer }), initial: 0 };
  }

  private bitFieldCells(name: string, member: Entry, type: Entry, at: number): PackedCell[] {
    const width = numberIn(member, Attribute.BIT_SIZE);
    // The older attribute counts from the top of the field's storage unit.
    const offset = member.values.has(Attribute.BIT_OFFSET)
      ? 8 * numberIn(member, Attribute.BYTE_SIZE) - (numberIn(member, Attribute.BIT_OFFSET) | 0) - width
      : numberIn(member, Attribute.DATA_BIT_OFFSET);
    const first = 8 * at + offset;
    const form = this.formOf(type, width, first & 7);
    if (width > 32) return [{ ...bytesCell(name, first >> 3, ((first & 7) + width + 7) >> 3), [NUMBER_FORM]: form }];
    const place = { name, word: first >> 5, bit: first & 31 };
    return [
      type.values.get(Attribute.ENCODING) === BOOLEAN
        ? { ...place, initial: 0 }
        : { ...place, width, isSigned: this.isSigned(type), initial: 0 },
    ];
  }

  /** A definition may leave its name and type to its declaration. */
  private valueOf(entry: Entry, attribute: number): unknown {
    const origin = this.entries.get(
      Number(entry.values.get(Attribute.SPECIFICATION) ?? entry.values.get(Attribute.ABSTRACT_ORIGIN)),
    );
    return entry.values.get(attribute) ?? (origin && this.valueOf(origin, attribute));
  }

  private nameOf(entry: Entry): string | undefined {
    return (this.valueOf(entry, Attribute.NAME) as string | undefined)?.replace(/[^\w$]/g, '_');
  }

  /** Without typedefs and qualifiers. */
  private typeOf(entry: Entry): Entry | undefined {
    const type = this.entries.get(Number(this.valueOf(entry, Attribute.TYPE)));
    const isAlias =
      type &&
      !type.values.has(Attribute.BYTE_SIZE) &&
      ![Tag.ARRAY, Tag.POINTER, Tag.REFERENCE].some((tag) => tag === type.tag);
    return isAlias ? this.typeOf(type) : type;
  }

  /** Its function, or else its file. */
  private scopeOf({ parent }: Entry): string {
    if (parent?.tag === Tag.UNIT) return basename(String(parent.values.get(Attribute.NAME))).replace(/\W/g, '_');
    return parent ? (this.nameOf(parent) ?? this.scopeOf(parent)) : '';
  }

  private lengthsOf({ children }: Entry): number[] {
    return children.map((range) =>
      range.values.has(Attribute.UPPER_BOUND)
        ? numberIn(range, Attribute.UPPER_BOUND) + 1
        : numberIn(range, Attribute.COUNT),
    );
  }

  private sizeOf(type: Entry): number {
    const element = type.tag === Tag.ARRAY && this.typeOf(type);
    if (element) return this.lengthsOf(type).reduce((product, one) => product * one, this.sizeOf(element));
    return Number(type.values.get(Attribute.BYTE_SIZE) ?? POINTER_BYTES);
  }

  private encodingOf(type: Entry): number {
    const base = type.tag === Tag.ENUMERATION ? this.typeOf(type) : type;
    return Number(base?.values.get(Attribute.ENCODING));
  }

  private isSigned(type: Entry): boolean {
    return [SIGNED, SIGNED_CHAR].includes(this.encodingOf(type));
  }
}

function isRecord({ tag }: Entry): boolean {
  return tag === Tag.STRUCTURE || tag === Tag.CLASS || tag === Tag.UNION;
}

/** DWARF 2 gives it as a sum. Nothing for a virtual base, whose place only the running program knows. */
function offsetOf(member: Entry): number | undefined {
  const location = member.values.get(Attribute.MEMBER_LOCATION) ?? 0;
  if (typeof location !== 'object') return Number(location);
  return location[0] === ADD_OPERATION ? new ByteCursor(location, 1).unsigned() : undefined;
}

function numberIn({ values }: Entry, attribute: number): number {
  return Number(values.get(attribute) ?? 0);
}
