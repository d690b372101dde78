import { existsSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import type { PackedCell } from '../../../../hal/runtime/packed-cells.js';
import { InputError } from '../../../io/input/input-error.js';
import { sourceLine } from '../../../io/user-source.js';
import { usersPath } from './compile.js';
import { Attribute, type Entry, readEntries, Tag } from './dwarf-entries.js';
import { findPlace } from './dwarf-lines.js';
import { bytesCell, Variables } from './variables.js';
import { layoutOf, type WasmLayout } from './wasm-layout.js';

/** The function by which a build with minislot.h is known. */
const MARK = 'minislot_1';

/** A compiled firmware, and what its debugging information says of it. */
export class Program {
  readonly module: WebAssembly.Module;
  readonly layout: WasmLayout;
  readonly variables: Variables;
  private readonly entries: ReadonlyMap<number, Entry>;

  /** `root` is the folder of the sources, if minislot has compiled them. */
  constructor(
    readonly file: string,
    wasm: Buffer,
    private readonly root?: string,
  ) {
    try {
      this.module = new WebAssembly.Module(wasm);
    } catch (error) {
      throw new InputError(`${file}: this is not valid WebAssembly (${(error as Error).message}). Build it again.`);
    }
    const exported = WebAssembly.Module.exports(this.module).map(({ name }) => name);
    if (!exported.includes(MARK) || !exported.includes('memory'))
      throw new InputError(
        `${file}: this is no firmware for this minislot. Include <minislot.h>, and build it as docs/c.md says.`,
      );
    this.layout = layoutOf(wasm);
    try {
      this.entries = readEntries(this.layout.custom);
    } catch {
      this.entries = new Map();
    }
    this.variables = new Variables(this.entries);
  }

  get hasNames(): boolean {
    return this.entries.size > 0;
  }

  /** Whether only C++ functions have this name, which the linker knows by another. Methods are left out. */
  isOnlyOverloaded(name: string): boolean {
    const defined = [...this.entries.values()].filter(
      ({ tag, values }) =>
        tag === Tag.FUNCTION && values.get(Attribute.NAME) === name && !values.has(Attribute.DECLARATION),
    );
    return defined.length > 0 && defined.every(({ values }) => values.has(Attribute.LINKAGE_NAME));
  }

  /** For the variables from `start` to `end`. In a user's own build the optimizer may have left some without a name. */
  cellsBetween(start: number, end: number): PackedCell[] {
    const cells: PackedCell[] = [];
    // The row begins on a whole word, and so may take in the last few bytes of the constants.
    const first = Math.max(start, this.layout.constants?.[1] ?? 0);
    let covered = first;
    const coverUpTo = (address: number): void => {
      const name = this.hasNames ? `unnamed_${covered - start}` : 'memory';
      if (address > covered && this.root === undefined) cells.push(bytesCell(name, covered - start, address - covered));
    };
    for (const { name, type, address, size } of this.variables.all) {
      if (address < first || address + size > end) continue;
      coverUpTo(address);
      for (const cell of this.variables.cellsOf(name, type, address - start)) cells.push(cell);
      covered = address + size;
    }
    coverUpTo(end);
    return cells;
  }

  /** The innermost line of the user's own among the WebAssembly frames of a stack trace. */
  sourceIn(stack: string): string | undefined {
    const lines = this.layout.custom.get('.debug_line');
    for (const [, offset] of lines && this.hasNames ? stack.matchAll(/wasm-function\[\d+]:(0x[\da-f]+)/g) : []) {
      const place = findPlace(lines as Buffer, Number(offset) - this.layout.codeAt);
      const file = place && this.pathOf(place.file);
      if (place && file) return sourceLine(file, place.line, place.column);
    }
    return undefined;
  }

  private pathOf(seen: string): string | undefined {
    if (this.root !== undefined) return usersPath(this.root, seen);
    const [unit] = this.entries.values();
    const folders = [String(unit.values.get(Attribute.COMPILE_FOLDER)), dirname(this.file)];
    const found = folders.map((folder) => resolve(folder, seen)).find((path) => existsSync(path));
    return found ? relative('.', found) : seen;
  }
}
