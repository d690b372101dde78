/** `kept` cells last from slot to slot; `slot` cells return to their initial value when a slot begins. */
export type Lifetime = 'kept' | 'slot';

export type CellValue = boolean | number | Uint8Array | Int32Array;

export interface Cell<Value extends CellValue = CellValue> {
  readonly lifetime: Lifetime;
  readonly initial: Value;
}

export type MemorySpec = Readonly<Record<string, Cell>>;

/** What firmware reads and writes: `memory.AS = false`. An array is changed in place, and cannot be replaced. */
export type Memory<Spec extends MemorySpec = MemorySpec> = { -readonly [Name in keyof Spec]: Spec[Name]['initial'] };

/** For all of a node's arrays together. */
export const MAX_ARRAY_BYTES = 4096;

export function bit(lifetime: Lifetime, initial: boolean = false): Cell<boolean> {
  return { lifetime, initial };
}

/** A 32-bit integer, signed or unsigned. It reads back as it was written. */
export function word(lifetime: Lifetime, initial: number = 0): Cell<number> {
  return { lifetime, initial };
}

/** Starts as zeros. */
export function bytes(lifetime: Lifetime, length: number): Cell<Uint8Array> {
  return { lifetime, initial: new Uint8Array(checkedLength(length, MAX_ARRAY_BYTES)) };
}

/** Signed 32-bit integers, which start as zeros. */
export function words(lifetime: Lifetime, length: number): Cell<Int32Array> {
  return { lifetime, initial: new Int32Array(checkedLength(length, MAX_ARRAY_BYTES / 4)) };
}

function checkedLength(length: number, most: number): number {
  if (Number.isInteger(length) && length >= 1 && length <= most) return length;
  throw new Error(
    `this array takes a length of 1 to ${most}, not ${length}: a node has ${MAX_ARRAY_BYTES} bytes for arrays`,
  );
}

/** Throws if the arrays together are too large. */
export function checkArraySize(spec: MemorySpec): void {
  let total = 0;
  for (const [name, cell] of Object.entries(spec)) {
    total += ArrayBuffer.isView(cell?.initial) ? cell.initial.byteLength : 0;
    if (total > MAX_ARRAY_BYTES)
      throw new Error(
        `\`${name}\` brings the arrays to ${total} bytes, and a node has ${MAX_ARRAY_BYTES}. Shorten them`,
      );
  }
}
