import { printable } from '../text/suggest.js';
import { InputError } from './input-error.js';

export type Path = readonly PropertyKey[];
export type Fields = Readonly<Record<string, unknown>>;

/** A scenario as it was written, not yet checked, with a way back from each value to its place. */
export interface Draft {
  readonly data: unknown;
  /** For example `site.yaml:4:3: traffic.rate`, or `--load`. */
  locate(path: Path): string;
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
