import { existsSync, readFileSync } from 'node:fs';
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError } from './input/input-error.js';
import { isUsersCode } from './package-files.js';

/** The innermost place in an error's stack that is the user's own, with the line that stands there. */
export function userSourceOf(error: unknown): string | undefined {
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  for (const [, place, line, column] of stack.matchAll(/^ +at (?:.*? \()?(.+?)(?:\?[^:]*)?:(\d+):(\d+)\)?$/gm)) {
    const file = place.startsWith('file:') ? fileURLToPath(place) : place;
    if (!isUsersCode(file) || !existsSync(file)) continue;
    const text = readFileSync(file, 'utf8').split('\n')[Number(line) - 1] ?? '';
    return `${relative('.', file)}:${line}:${column}: ${text.trim().slice(0, 160)}`;
  }
  return undefined;
}

/** For the parts of a MAC that run on no node, such as its layout. */
export function mistakeIn(place: string, error: unknown): InputError {
  const cause = error instanceof Error ? error.message : String(error);
  return new InputError([`${place}: ${cause}`, userSourceOf(error) ?? []].flat().join('\n'));
}
