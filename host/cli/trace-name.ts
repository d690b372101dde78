import { existsSync } from 'node:fs';

/** For a trace that the user has not named, and that must overwrite nothing. */
export function freeTraceName(number: number = 1): string {
  const name = `counterexample${number > 1 ? `-${number}` : ''}.trace`;
  return existsSync(name) ? freeTraceName(number + 1) : name;
}
