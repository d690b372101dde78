import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const MAIN = fileURLToPath(new URL('../../dist/host/cli/main.js', import.meta.url));

/** Runs the built command in a fresh process, as a user would, and returns its JSON. */
export function reportOf(args: string) {
  const options = { encoding: 'utf8', maxBuffer: 2 ** 28, stdio: 'pipe' } as const;
  return JSON.parse(execFileSync(process.execPath, [MAIN, ...args.split(' '), '--json'], options));
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}
