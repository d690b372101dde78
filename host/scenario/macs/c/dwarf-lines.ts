// The programs of .debug_line, for DWARF 2 to 4, which say where in the source each instruction comes from.
import { isAbsolute, join } from 'node:path';
import { ByteCursor } from './byte-cursor.js';

export interface SourcePlace {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

const Op = {
  EXTENDED: 0,
  COPY: 1,
  ADVANCE_PC: 2,
  ADVANCE_LINE: 3,
  SET_FILE: 4,
  SET_COLUMN: 5,
  CONST_ADD_PC: 8,
  FIXED_ADVANCE_PC: 9,
} as const;
const [END_SEQUENCE, SET_ADDRESS] = [1, 2];

function readFiles(cursor: ByteCursor): string[] {
  const [folders, files] = [[''], ['']];
  for (let folder = cursor.text(); folder !== ''; folder = cursor.text()) folders.push(folder);
  for (let name = cursor.text(); name !== ''; name = cursor.text()) {
    const [folder] = [cursor.unsigned(), cursor.unsigned(), cursor.unsigned()];
    files.push(isAbsolute(name) ? name : join(folders[folder], name));
  }
  return files;
}

function findInUnit(cursor: ByteCursor, wanted: number): SourcePlace | undefined {
  const version = cursor.fixed(2);
  if (version > 4) return undefined;
  const programAt = cursor.fixed(4) + cursor.at;
  // In WebAssembly an instruction's least length is 1, so the fields before these three do not matter.
  cursor.take(version === 4 ? 3 : 2);
  const [lineBase, lineRange, firstSpecial] = [cursor.take(1).readInt8(), cursor.fixed(1), cursor.fixed(1)];
  const operandCounts = cursor.take(firstSpecial - 1);
  const files = readFiles(cursor);
  let [address, file, line, column] = [0, 1, 1, 0];
  let before: (SourcePlace & { address: number }) | undefined;
  for (cursor.at = programAt; !cursor.isDone; ) {
    const op = cursor.fixed(1);
    let ends = false;
    if (op >= firstSpecial) {
      address += Math.floor((op - firstSpecial) / lineRange);
      line += lineBase + ((op - firstSpecial) % lineRange);
    } else if (op === Op.EXTENDED) {
      const operation = cursor.counted();
      if (operation[0] === SET_ADDRESS) address = operation.readUInt32LE(1);
      ends = operation[0] === END_SEQUENCE;
    } else if (op === Op.ADVANCE_PC) address += cursor.unsigned();
    else if (op === Op.ADVANCE_LINE) line += cursor.signed();
    else if (op === Op.SET_FILE) file = cursor.unsigned();
    else if (op === Op.SET_COLUMN) column = cursor.unsigned();
    else if (op === Op.CONST_ADD_PC) address += Math.floor((255 - firstSpecial) / lineRange);
    else if (op === Op.FIXED_ADVANCE_PC) address += cursor.fixed(2);
    else for (let left = operandCounts[op - 1]; left > 0; left--) cursor.unsigned();
    if (op < firstSpecial && op !== Op.COPY && !ends) continue;
    if (before && before.address <= wanted && wanted < address) return before;
    before = ends ? undefined : { address, file: files[file], line, column };
    if (ends) [address, file, line, column] = [0, 1, 1, 0];
  }
  return undefined;
}

/** Nothing if the instruction belongs to no one line. */
export function findPlace(lines: Buffer, address: number): SourcePlace | undefined {
  for (const cursor = new ByteCursor(lines); !cursor.isDone; ) {
    const place = findInUnit(new ByteCursor(cursor.take(cursor.fixed(4))), address);
    if (place) return place.line > 0 ? place : undefined;
  }
  return undefined;
}
