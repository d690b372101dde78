import { InputError } from '../input/input-error.js';
import { quote } from '../input/suggest.js';
import type { Override } from '../scenario/draft.js';

/** The flags that override a scenario, as they were typed. */
export interface ScenarioFlags {
  readonly mac?: string;
  readonly level?: string;
  readonly load?: string;
  readonly slots?: string;
  readonly runs?: string;
  readonly seed?: string;
  readonly set?: readonly string[];
}

const KEYS = { mac: 'mac.name', level: 'level', load: 'traffic.load', slots: 'slots', runs: 'runs', seed: 'seed' };

/** Numbers, booleans and lists become what they look like. Other text stays text, for the check to judge. */
export function parseValue(text: string): unknown {
  if (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text)) return Number(text);
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

export function splitAssignment(flag: string, text: string, example: string): [key: string, value: string] {
  const equals = text.indexOf('=');
  if (equals < 1) throw new InputError(`${flag}: ${quote(text)} is not of the form ${example}. Add the missing part.`);
  return [text.slice(0, equals).trim(), text.slice(equals + 1).trim()];
}

export function overridesOf(flags: ScenarioFlags): Override[] {
  const named = Object.entries(KEYS).flatMap(([flag, key]): Override[] => {
    const text = flags[flag as keyof typeof KEYS];
    return text === undefined ? [] : [{ path: key.split('.'), value: parseValue(text), origin: `--${flag}` }];
  });
  const set = (flags.set ?? []).map((text): Override => {
    const [key, value] = splitAssignment('--set', text, 'mac.window=8');
    return { path: key.split('.'), value: parseValue(value), origin: `--set ${key}` };
  });
  return [...named, ...set];
}
