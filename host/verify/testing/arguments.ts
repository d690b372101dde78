// Test runners check no types, and a check that passed over a misspelt option would pass on less than was asked.
import * as z from 'zod';
import { check, flag, integer, MAX_COUNT, number, section } from '../../io/input/checks.js';
import { draftOf } from '../../io/input/draft.js';

/** `Infinity` sets no limit. */
export function limit(schema: z.ZodNumber): z.ZodType {
  return z.preprocess((value) => (value === Number.POSITIVE_INFINITY ? undefined : value), schema.optional());
}

export const VERIFY_OPTIONS: z.ZodRawShape = {
  faults: limit(integer(0, MAX_COUNT)),
  queueBound: integer(1, MAX_COUNT),
  allowConflicts: flag(),
  maxStates: limit(number(1, Number.MAX_SAFE_INTEGER)),
  maxSeconds: limit(number(0, Number.MAX_SAFE_INTEGER)),
  seededRuns: flag(),
};

/** Any key may be left out. */
export function checkOptions(call: string, given: unknown, shape: z.ZodRawShape): void {
  check(draftOf(given, call), [], section(shape).partial());
}

export function checkCount(place: string, given: unknown): void {
  check(draftOf(given, place), [], number(0, MAX_COUNT));
}
