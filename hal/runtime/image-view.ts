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

/** What a branch of a strict view inherits, and so what is asked for a name that it lacks. */
const NO_SUCH_NAME: object = new Proxy(
  {},
  {
    get(plain: object, name: string | symbol, branch: object): unknown {
      if (typeof name === 'symbol' || name in plain || name === 'toJSON') return Reflect.get(plain, name, branch);
      throw new Error(
        `there is no variable or field \`${name}\`. There are: ${Object.keys(branch).join(', ') || 'none'}`,
      );
    },
  },
);

/** The same view, in which reading an unknown name throws. No type checks those, and `undefined !== 1` always holds. */
export function strictView<View>(view: View): View {
  if (typeof view !== 'object' || ArrayBuffer.isView(view)) return view;
  const fields = Object.entries(Object.getOwnPropertyDescriptors(view as Branch)).map(([name, field]) => [
    name,
    field.get ? field : { ...field, value: strictView(field.value) },
  ]);
  const branch = Array.isArray(view) ? [] : Object.create(NO_SUCH_NAME);
  return Object.seal(Object.defineProperties(branch, Object.fromEntries(fields)));
}
