// Test runners check no types, and a check that passed over a misspelt option would pass on less than was asked.
// What an earlier release ran must still run, so most doubts are warnings.

import * as z from 'zod';
import { isImageMac } from '../../../hal/runtime/bank.js';
import { check, flag, integer, MAX_COUNT, number, section } from '../../io/input/checks.js';
import { draftOf } from '../../io/input/draft.js';
import { InputError } from '../../io/input/input-error.js';
import type { Scenario } from '../../scenario/scenario.js';
import { VERY_LONG } from '../model.js';
import type { VerifyOptions } from '../verdict.js';
import { announce } from './warnings.js';

/** `Infinity` sets no limit. */
export function limit(schema: z.ZodNumber): z.ZodType {
  return z.preprocess((value) => (value === Number.POSITIVE_INFINITY ? undefined : value), schema.optional());
}

const VERIFY_OPTIONS: z.ZodRawShape = {
  faults: limit(integer(0, MAX_COUNT)),
  queueBound: integer(1, MAX_COUNT),
  allowConflicts: flag(),
  maxStates: limit(number(1, Number.MAX_SAFE_INTEGER)),
  maxSeconds: limit(number(0, Number.MAX_SAFE_INTEGER)),
  seededRuns: flag(),
};

function doubt(place: string, given: unknown, schema: z.ZodType): void {
  try {
    check(draftOf(given, place), [], schema);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    announce(error.message.split('\n').map((line) => `${line} The test goes on.`));
  }
}

/** Any key may be left out. */
export function checkOptions(call: string, given: unknown, shape: z.ZodRawShape): void {
  check(draftOf(given, call), [], section(shape).partial());
}

/** The same, but it only warns, unless the mistake is in one of the `fatal` keys. */
export function doubtOptions(
  call: string,
  given: object,
  shape: z.ZodRawShape,
  fatal: Readonly<Record<string, boolean>> = {},
): void {
  const strict = Object.keys(fatal).filter((key) => fatal[key]);
  checkOptions(call, Object.fromEntries(strict.map((key) => [key, (given as Record<string, unknown>)[key]])), shape);
  doubt(call, given, section(shape).partial());
}

export function doubtCount(place: string, given: number): void {
  // So many would never end.
  if (given > MAX_COUNT) check(draftOf(given, place), [], number(0, MAX_COUNT));
  doubt(place, given, number(0, MAX_COUNT));
}

export function checkShare(share: number): void {
  if (!(share >= 0 && share <= 1)) throw new RangeError(`a share is from 0 to 1, not ${share}`);
}

/** Checks the options of `verify`, and turns doubtful ones into the numbers that they stand for. */
export function verifyOptionsOf(given: VerifyOptions): VerifyOptions {
  const { allowConflicts, seededRuns } = given;
  const [faults, bound] = [given.faults ?? 0, given.queueBound ?? undefined];
  // With these two, SAFE would be said of a search that left out what was asked for.
  const fatal = { faults: !(faults >= 0), queueBound: Number(bound) < 1 };
  doubtOptions('verify', given, VERIFY_OPTIONS, { ...fatal, allowConflicts: true, seededRuns: true });
  const [maxStates, maxSeconds] = [given.maxStates, given.maxSeconds].map((most) =>
    most === undefined ? undefined : Number.isNaN(Number(most)) ? Number.POSITIVE_INFINITY : Number(most),
  );
  const queueBound = bound === undefined ? undefined : bound <= MAX_COUNT ? Math.ceil(bound) : VERY_LONG;
  return { faults: Math.trunc(faults), queueBound, maxStates, maxSeconds, allowConflicts, seededRuns };
}

/** A snapshot of other firmware in C, or of other flows, can never be taken up. Nor can one whose arrays do not fit. */
export function doubtSnapshot(taken: Scenario, own: Scenario, fits: boolean): void {
  const shapeOf = ({ nodes, links, mac }: Scenario): string => JSON.stringify([nodes, links, mac.name]);
  if (shapeOf(taken) === shapeOf(own)) return;
  const mistake = 'restore: this snapshot is of another network or MAC. Use one of this network.';
  if (!fits || [taken, own].some(({ mac, routes }) => routes || isImageMac(mac.firmware)))
    throw new InputError(mistake);
  announce([`${mistake} The test goes on.`]);
}
