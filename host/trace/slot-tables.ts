// What only some slots have, as tables of rows. docs/traces.md lays them out.

import type { GivenUp } from '../../hal/runtime/packet-queues.js';
import type { LogLine } from '../../hal/runtime/reports.js';
import type { Nap } from '../../hal/runtime/sleep-table.js';
import type { RadioSetting } from '../../hal/runtime/tuner.js';
import type { FlowEvents } from '../engine/slot.js';
import type { ByteWriter } from './byte-writer.js';

export interface SlotTables {
  readonly naps: readonly Nap[];
  readonly settings: readonly RadioSetting[];
  readonly payloads: readonly { readonly phase: number; readonly node: number; readonly bytes: Uint8Array }[];
  readonly givenUp: readonly GivenUp[];
  /** Counters and invariants go by their place in the header's lists. */
  readonly counts: readonly { readonly counter: number; readonly amount: number }[];
  readonly log: readonly LogLine[];
  readonly broken: readonly { readonly invariant: number }[];
  readonly generated: readonly { readonly flow: number }[];
  readonly reached: FlowEvents['delivered'];
  readonly lost: FlowEvents['lost'];
}

type FieldType = 'u16' | 'u32' | 'f64' | 'flag' | 'phase' | 'bytes' | 'text';

/** A table's number is its place here, counted from 1, so a new one goes last. */
const TABLES: { readonly [Name in keyof SlotTables]: Record<keyof SlotTables[Name][number], FieldType> } = {
  naps: { node: 'u16', start: 'u16', end: 'u16' },
  settings: { node: 'u16', phase: 'u16', what: 'u16', value: 'u16' },
  payloads: { phase: 'u16', node: 'u16', bytes: 'bytes' },
  givenUp: { link: 'u32', acksBefore: 'u32', wasDelivered: 'flag' },
  counts: { counter: 'u16', amount: 'f64' },
  log: { node: 'u16', phase: 'phase', text: 'text' },
  broken: { invariant: 'u16' },
  generated: { flow: 'u32' },
  reached: { flow: 'u32', delay: 'u32' },
  lost: { flow: 'u32', link: 'u32', byFirmware: 'flag' },
};

const NAMES = Object.keys(TABLES) as (keyof SlotTables)[];
const FIELDS = NAMES.map((name) => Object.entries<FieldType>(TABLES[name]));
const END = 0;

export const NO_TABLES = Object.fromEntries(NAMES.map((name) => [name, []])) as unknown as SlotTables;

function writeField(out: ByteWriter, type: FieldType, value: unknown): void {
  out.reserve(8);
  if (type === 'u16' || type === 'phase') out.uint16(value as number);
  else if (type === 'u32') out.uint32(value as number);
  else if (type === 'f64') out.float64(value as number);
  else if (type === 'flag') out.uint8(Number(value));
  else out.counted(type === 'text' ? Buffer.from(value as string) : (value as Uint8Array));
}

export function writeTables(out: ByteWriter, tables: SlotTables): void {
  for (let index = 0; index < NAMES.length; index++) {
    const rows = tables[NAMES[index]] as readonly Record<string, unknown>[];
    if (rows.length === 0) continue;
    out.reserve(5);
    out.uint8(index + 1);
    out.uint32(rows.length);
    for (const row of rows) for (const [key, type] of FIELDS[index]) writeField(out, type, row[key]);
  }
  out.reserve(1);
  out.uint8(END);
}

/** Gives the tables and where they end. Throws `RangeError` if they are malformed. */
export function readTables(bytes: Buffer, start: number): [SlotTables, number] {
  let at = start;
  const take = (count: number): number => {
    at += count;
    if (at > bytes.length) throw new RangeError('a table runs past its chunk');
    return at - count;
  };
  const read = (type: FieldType): unknown => {
    if (type === 'u32') return bytes.readUInt32LE(take(4));
    if (type === 'f64') return bytes.readDoubleLE(take(8));
    if (type === 'flag') return bytes[take(1)] !== 0;
    const value = bytes.readUInt16LE(take(2));
    if (type === 'u16' || type === 'phase') return type === 'phase' && value === 0xffff ? -1 : value;
    const content = bytes.subarray(take(value), at);
    return type === 'text' ? content.toString() : new Uint8Array(content);
  };
  let tables = NO_TABLES;
  for (let number = bytes[take(1)]; number !== END; number = bytes[take(1)]) {
    if (number > NAMES.length) throw new RangeError('there is no such table');
    const rows: Record<string, unknown>[] = [];
    for (let left = read('u32') as number; left > 0; left--) {
      const row: Record<string, unknown> = {};
      for (const [key, type] of FIELDS[number - 1]) row[key] = read(type);
      rows.push(row);
    }
    tables = { ...tables, [NAMES[number - 1]]: rows };
  }
  return [tables, at];
}
