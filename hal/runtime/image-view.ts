import type { Memory } from '../memory.js';
import {
  arrayTypeOf,
  isBit,
  NUMBER_FORM,
  type NumberForm,
  type PackedCell,
  readCell,
  writeCell,
} from './packed-cells.js';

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
  const form = cell[NUMBER_FORM];
  if (form?.kind === 'float') return floatAccess(cell, form, new DataView(row.buffer, start));
  if (form)
    return integerAccess(cell, form, new DataView(row.buffer, start, ((form.shift ?? 0) + form.width + 7) >> 3));
  if (cell.length !== undefined)
    return { value: new (arrayTypeOf(cell))(row.buffer as ArrayBuffer, start, cell.length) };
  return {
    get: (): boolean | number => (isBit(cell) ? readCell(cell, row, 0) === 1 : readCell(cell, row, 0)),
    set: (value: boolean | number): void => writeCell(cell, row, 0, Number(value)),
  };
}

function floatAccess({ name, length }: PackedCell, { width }: NumberForm, bytes: DataView): PropertyDescriptor {
  if (width === 32 && length !== undefined) return { value: new Float32Array(bytes.buffer, bytes.byteOffset, length) };
  if (width === 32)
    return {
      get: (): number => bytes.getFloat32(0, true),
      set: (value: number): void => bytes.setFloat32(0, value, true),
    };
  if (width === 64)
    return {
      get: (): number => bytes.getFloat64(0, true),
      set: (value: number): void => bytes.setFloat64(0, value, true),
    };
  const refuse = (): never => {
    throw new Error(`\`${name}\` is a float of ${width} bits, which cannot be shown. Make it a float or a double`);
  };
  return { get: refuse, set: refuse };
}

/** It may be set to a bigint too, and wraps as a narrower integer does. */
function integerAccess(
  { name }: PackedCell,
  { kind, width, shift = 0 }: NumberForm,
  bytes: DataView,
): PropertyDescriptor {
  const [low, narrow] = [BigInt(shift), kind === 'signed' ? BigInt.asIntN : BigInt.asUintN];
  const readAll = (): bigint => {
    if (bytes.byteLength === 8) return bytes.getBigUint64(0, true);
    let all = 0n;
    for (let at = bytes.byteLength - 1; at >= 0; at--) all = (all << 8n) | BigInt(bytes.getUint8(at));
    return all;
  };
  return {
    get(): number {
      const value = narrow(width, readAll() >> low);
      if (BigInt(Number(value)) === value) return Number(value);
      throw new RangeError(
        `\`${name}\` holds ${value}, which a JavaScript number cannot hold exactly. To read it, keep it within 2^53, or read its 32-bit halves through a union`,
      );
    },
    set(value: number | bigint): void {
      const whole = typeof value === 'bigint' ? value : BigInt(Math.trunc(value));
      const before = readAll();
      const all = before ^ (BigInt.asUintN(width, (before >> low) ^ whole) << low);
      for (let at = 0; at < bytes.byteLength; at++) bytes.setUint8(at, Number((all >> BigInt(8 * at)) & 0xffn));
    },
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
