import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { TestContext } from 'vitest';

export function findProgram(program: string): string | undefined {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, program))
    .find(existsSync);
}

/** The path of a system program. Without it the test is skipped with the install line, or fails under CI. */
export function needs({ skip }: Pick<TestContext, 'skip'>, program: string, debianPackage = program): string {
  const path = findProgram(program);
  if (path) return path;
  const message = `needs ${program}: sudo apt-get install ${debianPackage}`;
  if (process.env.CI) throw new Error(message);
  console.warn(`skipped: ${message}`);
  return skip(message);
}
