import { existsSync, readFileSync } from 'node:fs';
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError } from './input/input-error.js';
import { isUsersCode } from './package-files.js';

/** An error from compiled firmware, whose stack does not name the source. */
export class PlacedError extends Error {
  constructor(
    message: string,
    readonly source: string | undefined,
  ) {
    super(message);
  }
}

/** A place, with the line that stands there. */
export function sourceLine(file: string, line: number, column: number): string {
  const text = existsSync(file) ? (readFileSync(file, 'utf8').split('\n')[line - 1] ?? '') : '';
  return `${relative('.', file)}:${line}${column > 0 ? `:${column}` : ''}: ${text.trim().slice(0, 160)}`;
}

/** The innermost place in an error's stack that is the user's own. */
export function userSourceOf(error: unknown): string | undefined {
  if (!(error instanceof Error)) return undefined;
  // The command's bundle and the library each have the class.
  if ('source' in error && typeof error.source === 'string') return error.source;
  for (const [, place, line, column] of (error.stack ?? '').matchAll(
    /^ +at (?:.*? \()?(.+?)(?:\?[^:]*)?:(\d+):(\d+)\)?$/gm,
  )) {
    const file = place.startsWith('file:') ? fileURLToPath(place) : place;
    if (isUsersCode(file) && existsSync(file)) return sourceLine(file, Number(line), Number(column));
  }
  return undefined;
}

/** For the parts of a MAC that run on no node, such as its layout. */
export function mistakeIn(place: string, error: unknown): InputError {
  const cause = error instanceof Error ? error.message : String(error);
  return new InputError([`${place}: ${cause}`, userSourceOf(error) ?? []].flat().join('\n'));
}
