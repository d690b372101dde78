// Short forms, and values that replace those of a scenario.

import { type Draft, type Fields, isFields, keyOf, type Path, valueAt } from '../io/input/draft.js';
import { InputError } from '../io/input/input-error.js';

/** One value that replaces what a draft says, such as a command-line flag. */
export interface Override {
  readonly path: readonly string[];
  readonly value: unknown;
  readonly origin: string;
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
  return { ...draft, data: Object.fromEntries(entries.map(([key, value]) => [key, withNameFolded(key, value)])) };
}

/** Names match in any letter case. That of a MAC may be a path, so the catalogue sees to it. */
function withNameFolded(key: string, section: unknown): unknown {
  const name =
    Object.hasOwn(MAIN_KEYS, key) && key !== 'mac' && isFields(section) ? section[MAIN_KEYS[key]] : undefined;
  return typeof name === 'string' && /[A-Z]/.test(name)
    ? { ...(section as Fields), [MAIN_KEYS[key]]: name.toLowerCase() }
    : section;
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
