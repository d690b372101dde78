import { InputError } from '../input/input-error.js';
import { printable } from '../input/suggest.js';

export type Path = readonly PropertyKey[];
export type Fields = Readonly<Record<string, unknown>>;

/** A scenario as it was written, not yet checked, with a way back from each value to its place. */
export interface Draft {
  readonly data: unknown;
  /** For example `site.yaml:4:3: traffic.rate`, or `--load`. */
  locate(path: Path): string;
}

/** One value that replaces what a draft says, such as a command-line flag. */
export interface Override {
  readonly path: readonly string[];
  readonly value: unknown;
  readonly origin: string;
}

export function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function keyOf(path: Path): string {
  const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${printable(String(step))}`));
  return steps.join('').replace(/^\./, '');
}

export function placeOf(origin: string, path: Path): string {
  return path.length > 0 ? `${origin}: ${keyOf(path)}` : origin;
}

export function draftOf(data: unknown, origin: string): Draft {
  return { data, locate: (path) => placeOf(origin, path) };
}

export function refuse(draft: Draft, path: Path, causeAndRemedy: string): never {
  throw new InputError(`${draft.locate(path)}: ${causeAndRemedy}`);
}

/** Gives a place to the `InputError` of code that knows of no draft. */
export function placed<Result>(draft: Draft, path: Path, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError) refuse(draft, path, error.message);
    throw error;
  }
}

export function valueAt(data: unknown, path: Path): unknown {
  return path.reduce((value, step) => (value as Record<PropertyKey, unknown> | undefined)?.[step], data);
}

/** A section may be given as its main value alone, as in `mac: q-csma`. */
const MAIN_KEYS: Readonly<Record<string, string>> = {
  network: 'preset',
  mac: 'name',
  traffic: 'pattern',
  energy: 'profile',
  radio: 'model',
};

const SECTIONS = [...Object.keys(MAIN_KEYS), 'channel', 'boards'];

/** Writes short forms out in full, and drops sections that were left empty. */
export function expand(draft: Draft): Draft {
  if (!isFields(draft.data)) return draft;
  const entries = Object.entries(draft.data).flatMap(([key, value]): [string, unknown][] => {
    const mainKey = Object.hasOwn(MAIN_KEYS, key) ? MAIN_KEYS[key] : undefined;
    if (value === null && (mainKey !== undefined || ['channel', 'boards', 'faults'].includes(key))) return [];
    if (key === 'mac' && isFields(value) && typeof value.create === 'function') return [[key, { firmware: value }]];
    if (key === 'network' && typeof value === 'string' && value.includes('.')) return [[key, { file: value }]];
    if (key === 'radio' && isFields(value)) return [[key, { model: 'unit-disk', ...value }]];
    return [[key, mainKey !== undefined && typeof value === 'string' ? { [mainKey]: value } : value]];
  });
  return { ...draft, data: Object.fromEntries(entries) };
}

function replaced(data: unknown, depth: number, change: Override): unknown {
  const { path, value, origin } = change;
  const key = path[depth];
  const changed = (before: unknown): unknown => (depth + 1 < path.length ? replaced(before, depth + 1, change) : value);
  if (Array.isArray(data) && /^\d+$/.test(key) && Number(key) < data.length)
    return data.with(Number(key), changed(data[Number(key)]));
  if (data === undefined || isFields(data)) {
    const { [key]: before, ...others } = data ?? {};
    const after = changed(before);
    return after === undefined ? others : { ...others, [key]: after };
  }
  // A malformed section stays as it is, so that the check reports it at its own place.
  if (depth === 0 || (depth === 1 && SECTIONS.includes(path[0]))) return data;
  const inside = Array.isArray(data)
    ? `a list of ${data.length}. Name an entry by its number, from 0`
    : 'one value, with no keys. Set it whole';
  throw new InputError(`${origin}: ${keyOf(path.slice(0, depth))} is ${inside}.`);
}

/** A value of `undefined` removes the key. */
export function override(draft: Draft, change: Override): Draft {
  const { path, value, origin } = change;
  const expanded = expand(draft);
  const isOverridden = (asked: Path): boolean =>
    path.every((step, depth) => step === String(asked[depth])) ||
    (asked.length > 0 &&
      asked.every((step, depth) => step === path[depth]) &&
      valueAt(expanded.data, asked) === undefined);
  return {
    data: replaced(expanded.data, 0, change),
    locate: (asked) => (value !== undefined && isOverridden(asked) ? origin : draft.locate(asked)),
  };
}
