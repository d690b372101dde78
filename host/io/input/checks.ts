// Building blocks for schemas. The message of each is its remedy; `check` adds the place and the cause.
import * as z from 'zod';
import { whole } from '../text/format.js';
import { didYouMean, listOf, quote } from '../text/suggest.js';
import { type Draft, isFields, type Path, valueAt } from './draft.js';
import { InputError } from './input-error.js';

const MAX_PROBLEMS_SHOWN = 10;

function rangeOf(min: number, max: number): string {
  const format = (bound: number): string => (Number.isInteger(bound) ? whole(bound) : String(bound));
  return `from ${format(min)} to ${format(max)}`;
}

export function number(min: number, max: number): z.ZodNumber {
  const error = `Use a number ${rangeOf(min, max)}.`;
  return z.number({ error }).min(min, { error }).max(max, { error });
}

export function integer(min: number, max: number): z.ZodNumber {
  const error = `Use a whole number ${rangeOf(min, max)}.`;
  return z.number({ error }).int({ error }).min(min, { error }).max(max, { error });
}

export function flag(): z.ZodBoolean {
  return z.boolean({ error: 'Use true or false.' });
}

export function choice<const Choice extends string>(choices: readonly Choice[]): z.ZodType<Choice, Choice> {
  return z.enum(choices, {
    error: ({ input }) => `${typeof input === 'string' ? didYouMean(input, choices) : ''}Use ${listOf(choices)}.`,
  });
}

export function pairOf<Item extends z.ZodType>(item: Item, example: string): z.ZodTuple<[Item, Item], null> {
  return z.tuple([item, item], { error: `Use a pair such as ${example}.` });
}

export function list<Item extends z.ZodType>(item: Item, example: string): z.ZodArray<Item> {
  return z.array(item, { error: `Use a list such as ${example}.` });
}

export function section<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const known = Object.keys(shape);
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? issue.keys.map((key) => `${didYouMean(key, known)}The keys here are ${listOf(known, 'and')}.`).join('\n')
        : `Use a set of keys such as ${listOf(known)}.`,
  });
}

function causeOf(value: unknown): string {
  if (value === undefined) return 'missing';
  if (value === null) return 'empty';
  if (Array.isArray(value)) return `this list of ${value.length} does not fit`;
  if (isFields(value)) return 'a set of keys does not fit';
  if (typeof value === 'string' && /^[\d.]+$/.test(value)) return `${quote(value)} is text here, not a number`;
  if (typeof value === 'string' && /^[[{]/.test(value))
    return 'this is text. On a command line, write a list as JSON, with quoted keys and names';
  if (typeof value === 'string' && /^0,\d+$/.test(value))
    return `${quote(value)} has a decimal comma, where a point is needed`;
  if (typeof value === 'string' && /^[\d,]+$/.test(value))
    return `the comma in ${quote(value)} may mark decimals or thousands`;
  if (typeof value === 'string') return `${quote(value)} is not allowed`;
  return `${String(value)} is ${typeof value === 'number' && value < 0 ? 'negative' : 'not allowed'}`;
}

function describe(draft: Draft, path: Path, issue: z.core.$ZodIssue): string[] {
  if (issue.code !== 'unrecognized_keys') {
    return [`${draft.locate(path)}: ${causeOf(valueAt(draft.data, path))}. ${issue.message}`];
  }
  const remedies = issue.message.split('\n');
  const causeFor = (key: string): string =>
    /^\d+$/.test(key)
      ? 'between { and }, a comma ends a number. Use a decimal point'
      : `unknown key${draft.locate([...path, key]).startsWith('--') ? ` ${quote(key)}` : ''}`;
  return issue.keys.map((key, index) => `${draft.locate([...path, key])}: ${causeFor(key)}. ${remedies[index]}`);
}

/** Returns the checked value at `path` of the draft, or throws with all that is wrong with it. */
export function check<Schema extends z.ZodType>(draft: Draft, path: Path, schema: Schema): z.output<Schema> {
  const result = schema.safeParse(valueAt(draft.data, path));
  if (result.success) return result.data;
  // A misspelt key is the likely cause of a missing one, so it comes first.
  const isUnknownKey = (issue: z.core.$ZodIssue): number => Number(issue.code === 'unrecognized_keys');
  const issues = result.error.issues.toSorted((a, b) => isUnknownKey(b) - isUnknownKey(a));
  const shown = issues
    .slice(0, MAX_PROBLEMS_SHOWN)
    .flatMap((issue) => describe(draft, [...path, ...issue.path], issue));
  const more = issues.length > MAX_PROBLEMS_SHOWN ? [`… and ${issues.length - MAX_PROBLEMS_SHOWN} more.`] : [];
  throw new InputError([...new Set(shown), ...more].join('\n'));
}

export const MAX_COUNT = 2_000_000_000;

const NAME_REMEDY = { error: 'Use a node name.' };
export const nodeName = z.union([z.string().min(1, NAME_REMEDY), z.number()], NAME_REMEDY);

/** One of several sections, told apart by the value of `key`. */
export function oneOf<const Sections extends readonly [z.ZodObject, ...z.ZodObject[]]>(
  key: string,
  sections: Sections,
): z.ZodDiscriminatedUnion<Sections> {
  const known = sections.flatMap(({ shape }) => [...(shape[key] as z.ZodLiteral<string>).values]);
  return z.discriminatedUnion(key, sections, {
    error: ({ input }) => {
      const given = isFields(input) ? input[key] : undefined;
      return `${typeof given === 'string' ? didYouMean(given, known) : ''}Use a ${key} of ${listOf(known)}.`;
    },
  });
}
