import * as z from 'zod';
import type { Mac } from '../../../hal/firmware.js';
import { Kind, kindNames, MAX_KIND } from '../../../hal/frame.js';
import { checkArraySize } from '../../../hal/memory.js';
import type { Options } from '../../../hal/options.js';
import { isImageMac } from '../../../hal/runtime/bank.js';
import { SlotLayout } from '../../../hal/slot-layout.js';
import { check, integer, MAX_COUNT, oneOf } from '../../io/input/checks.js';
import { draftOf } from '../../io/input/draft.js';
import { InputError } from '../../io/input/input-error.js';
import { LIMITS } from '../../io/input/limits.js';
import { mistakeIn } from '../../io/user-source.js';
import type { CMac } from './c/c-firmware.js';
import type { MacEntry } from './catalogue.js';

/** The keys under `mac` that say which MAC it is. All others are its options. */
export const MAC_KEYS = ['name', 'file', 'firmware'];
const MAX_CELLS = 200;
const MAX_COUNTERS = 200;
const MAX_SLOT_US = 3.6e9;

const method = z.custom((value) => typeof value === 'function', { error: 'Use a function.' });
const bound = z.number({ error: 'Give a number.' });
const ranged = { default: bound, min: bound, max: bound };
const isWithin = ({ default: value, min, max }: Record<keyof typeof ranged, number>): boolean =>
  value >= min && value <= max;
const zeros = z
  .union([z.instanceof(Uint8Array), z.instanceof(Int32Array)])
  .refine((array) => array.length > 0 && array.every((value) => value === 0));
const isDistinct = (values: readonly unknown[]): boolean => new Set(values).size === values.length;
const CELL_REMEDY = { error: "Use bit, word, bytes or words, each with 'slot' or 'kept'." };

const macSchema = z.object(
  {
    name: z.string({ error: 'Give the MAC a name.' }),
    options: z
      .record(
        z.string(),
        oneOf('type', [
          z
            .object({ type: z.literal(['integer', 'number']), ...ranged })
            .refine(isWithin, 'Use a default from min to max.'),
          z.object({ type: z.literal('flag'), default: z.boolean({ error: 'Use true or false.' }) }),
          z.object({ type: z.literal('choice'), default: z.string(), choices: z.array(z.string()) }),
          z.object({ type: z.literal('list'), default: z.array(z.int()), min: bound, max: bound }),
          z.object({ type: z.literal('perLink'), min: bound, max: bound }),
        ]),
        { error: 'Declare the options, or use {}.' },
      )
      .refine((options) => !MAC_KEYS.some((key) => key in options), 'No option may be called name, file or firmware.'),
    memory: z
      .record(
        z.string(),
        z.object(
          {
            lifetime: z.enum(['slot', 'kept'], CELL_REMEDY),
            initial: z.union([z.boolean(), z.int32(), z.uint32(), zeros], CELL_REMEDY),
          },
          CELL_REMEDY,
        ),
        { error: 'Declare the memory, or use {}.' },
      )
      .refine((memory) => Object.keys(memory).length <= MAX_CELLS, `Declare at most ${MAX_CELLS} cells.`),
    layout: method,
    create: method,
    depth: method.optional(),
    queueHorizon: method.optional(),
    counters: z
      .array(z.string({ error: 'Use a name.' }).min(1, 'Use a name.'), {
        error: "Use a list of names, such as ['retries'].",
      })
      .refine(
        (names) => isDistinct(names) && names.length <= MAX_COUNTERS,
        `Name at most ${MAX_COUNTERS} counters, each once.`,
      )
      .optional(),
    kinds: z
      .record(z.string(), integer(Kind.RESV + 1, MAX_KIND), { error: 'Use numbers by name, such as { BEACON: 8 }.' })
      .refine(
        (kinds) => isDistinct(Object.values(kinds)) && isDistinct(kindNames(kinds)),
        'Give each kind one name, which no other has.',
      )
      .optional(),
    invariants: z.record(z.string(), method, { error: 'Use functions by name.' }).optional(),
    linkBits: z.record(z.string(), method, { error: 'Use functions by name.' }).optional(),
  },
  { error: 'Use what defineMac({ … }) returns. In a file, make that the default export.' },
);

function checkedLayout(mac: Mac, options: Options, origin: string): SlotLayout {
  const isWhole = (value: number, min: number, max: number): boolean =>
    Number.isInteger(value) && value >= min && value <= max;
  try {
    const layout = mac.layout(options);
    if (!isWhole(mac.depth?.(options) ?? 1, 1, 256)) throw new Error('depth is 1 to 256');
    if (isWhole(layout?.miniSlots, 0, LIMITS.miniSlots) && isWhole(layout.burst, 1, 256)) {
      // Firmware that a program passes in may have been built with the first release's class.
      const { miniSlots, burst, controlBytes = 0, slotUs = 0 } = layout;
      if (isWhole(controlBytes, 0, MAX_COUNT) && isWhole(slotUs, 0, MAX_SLOT_US))
        return new SlotLayout(miniSlots, burst, layout);
      throw new Error('controlBytes and slotUs are whole numbers from 0, and a slot lasts an hour at most');
    }
    throw new Error(`return new ${SlotLayout.name}(miniSlots, burst), with 0 to ${LIMITS.miniSlots} and 1 to 256`);
  } catch (error) {
    throw error instanceof InputError ? error : mistakeIn(`${origin}: layout`, error);
  }
}

/** Checks what a user gives as a MAC, since JavaScript and `tsx` check no types. */
export function userMac(value: unknown, module?: MacEntry['source']): MacEntry {
  const build = isImageMac(value as Mac) ? (value as CMac).build : undefined;
  // A module may add invariants to firmware in C.
  const source = build ? { file: build.file, ...module, sha256: (module?.sha256 ?? '') + build.sha256 } : module;
  const origin = source?.file ?? 'firmware';
  check(draftOf(build ? { ...(value as Mac), memory: {} } : value, origin), [], macSchema);
  const firmware = value as Mac;
  try {
    checkArraySize(firmware.memory);
  } catch (error) {
    throw mistakeIn(`${origin}: memory`, error);
  }
  const layout = (options: Options): SlotLayout => checkedLayout(firmware, options, origin);
  return {
    name: firmware.name,
    options: firmware.options,
    layout,
    firmware,
    isUsers: true,
    source,
    warnings: build?.warnings,
  };
}
