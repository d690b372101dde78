import type { Memory } from '../memory.js';
import { arrayTypeOf, isBit, type PackedCell, readCell, writeCell } from './packed-cells.js';

type Branch = Record<string, unknown>;

/** A node's variables as C spells them, as in `memory.peers[2].age`. Reading and writing go straight to `row`. */
export function imageView(cells: readonly PackedCell[], row: Int32Array): Memory {
  const root: Branch = {};
  const branches = [root];
  for (const cell of cells) {
    const steps = cell.name.match(/[^.[\]]+/g) ?? [];
    let branch = root;
    for (const [depth, step] of steps.slice(0, -1).entries()) {
      if (!Object.hasOwn(branch, step)) {
        const value = (/^\d/.test(steps[depth + 1]) ? [] : {}) as Branch;
        Object.defineProperty(branch, step, { value, enumerable: true });
        branches.push(value);
      }
      branch = branch[step] as Branch;
    }
    Object.defineProperty(branch, steps[steps.length - 1], { enumerable: true, ...accessTo(cell, row) });
  }
  // Sealed, so that a misspelt name throws.
  for (const branch of branches) Object.seal(branch);
  return root as Memory;
}

function accessTo(cell: PackedCell, row: Int32Array): PropertyDescriptor {
  const start = row.byteOffset + 4 * cell.word + (cell.bit ?? 0) / 8;
  if (cell.length !== undefined)
    return { value: new (arrayTypeOf(cell))(row.buffer as ArrayBuffer, start, cell.length) };
  return {
    get: (): boolean | number => (isBit(cell) ? readCell(cell, row, 0) === 1 : readCell(cell, row, 0)),
    set: (value: boolean | number): void => writeCell(cell, row, 0, Number(value)),
  };
}
