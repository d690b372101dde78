// Runs ms_configure, which is all that says what a firmware in C is.

import { basename } from 'node:path';
import type { OptionSpec, Options } from '../../../../hal/options.js';
import { SlotLayout } from '../../../../hal/slot-layout.js';
import { quote } from '../../../io/text/suggest.js';
import { mistakeIn } from '../../../io/user-source.js';
import { MAC_KEYS } from '../user-mac.js';
import { type CONFIGURING_CALLS, forbidden, RADIO_CALLS } from './hal-calls.js';
import { Instance } from './instance.js';
import { type Imports, libc } from './libc.js';
import type { Program } from './program.js';
import { BUILD_KEYS } from './settings.js';

export interface Configuration {
  readonly name: string;
  readonly options: Readonly<Record<string, OptionSpec>>;
  readonly counters: readonly string[];
  readonly kinds: Readonly<Record<string, number>>;
  readonly layout: SlotLayout;
  readonly depth: number;
  readonly queueHorizon: number;
  /** Where the variables lie, and what every node starts with. */
  readonly start: number;
  readonly initial: Int32Array;
  /** Zeros in what is cleared as a slot begins. */
  readonly kept: Int32Array;
  /** The bytes of `ms_config`, to which firmware may have kept a pointer. */
  readonly config: Buffer;
  /** What it printed. */
  readonly printed: string;
}

/** The offsets of `ms_config`. */
const Field = {
  NAME: 0,
  SLOT_US: 4,
  QUEUE_HORIZON: 8,
  MINI_SLOTS: 12,
  BURST: 14,
  CONTROL_BYTES: 16,
  DEPTH: 18,
} as const;

export function configure(program: Program, given: Options): Configuration {
  const [options, kinds]: [Record<string, OptionSpec>, Record<string, number>] = [{}, {}];
  const counters = new Set<string>();
  let printed = '';
  const calls: Record<(typeof CONFIGURING_CALLS)[number], Imports[string]> = {
    ms_option(nameAt: number, byDefault: number, min: number, max: number): number {
      const name = instance.heap.text(nameAt);
      if (!/^[A-Za-z_][\w-]*$/.test(name) || [...MAC_KEYS, ...BUILD_KEYS].includes(name) || name in Object.prototype)
        throw new Error(`no option may be called ${quote(name)}. Choose another name`);
      const value = (given[name] as number | undefined) ?? byDefault;
      if (value < min || value > max) throw new Error(`${name} is ${value}, and must be from ${min} to ${max}`);
      options[name] = { type: 'integer', default: byDefault, min, max };
      return value;
    },
    ms_declare_counter: (name: number): unknown => counters.add(instance.heap.text(name)),
    ms_name_kind(kind: number, name: number): void {
      kinds[instance.heap.text(name)] = kind;
    },
    ms_clear_each_slot(at: number, size: number): void {
      if (at < instance.start || at + instance.heap.span(at, size).length > instance.end)
        throw new Error('ms_clear_each_slot takes static or global variables');
      new Uint8Array(kept.buffer).fill(0, at - instance.start, at - instance.start + size);
    },
  };
  const print = (text: string): void => {
    printed = (printed + text).slice(0, 1000);
  };
  let isConstructed = false;
  const guarded = Object.entries(calls).map(([name, call]) => [
    name,
    (...values: never[]): unknown => {
      if (!isConstructed) throw new Error(`${name} can be called only in ms_configure`);
      return call(...values);
    },
  ]);
  const instance: Instance = new Instance(program, (heap) => ({
    ...libc(heap, print),
    ...forbidden(RADIO_CALLS, 'cannot be called in ms_configure, which runs on no node. Do it in ms_on_boot'),
    ...Object.fromEntries(guarded),
  }));
  isConstructed = true;
  const kept = new Int32Array(instance.variables.length).fill(-1);
  const { config } = instance;
  config[Field.BURST] = config[Field.DEPTH] = 1;
  try {
    instance.exports.run_ms_configure(0, 0, 0);
    const [nameAt, slotUs, queueHorizon] = [Field.NAME, Field.SLOT_US, Field.QUEUE_HORIZON].map((at) =>
      config.readUInt32LE(at),
    );
    const [miniSlots, burst, controlBytes, depth] = [
      Field.MINI_SLOTS,
      Field.BURST,
      Field.CONTROL_BYTES,
      Field.DEPTH,
    ].map((at) => config.readUInt16LE(at));
    return {
      name: nameAt === 0 ? basename(program.file) : instance.heap.text(nameAt),
      options,
      counters: [...counters],
      kinds,
      layout: new SlotLayout(miniSlots, burst, { controlBytes, slotUs }),
      depth,
      queueHorizon: queueHorizon || Number.POSITIVE_INFINITY,
      start: instance.start,
      initial: instance.variables.slice(),
      kept,
      config: Buffer.from(config),
      printed: Buffer.from(printed, 'latin1').toString().trim(),
    };
  } catch (error) {
    throw mistakeIn(`${program.file}: ms_configure`, instance.explain(error));
  }
}
