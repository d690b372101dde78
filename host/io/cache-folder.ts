import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';

/** Nothing for a user who has no home, as in some containers. */
export function cachePath(name: string): string | undefined {
  const { MINISLOT_CACHE, XDG_CACHE_HOME } = process.env;
  try {
    return join(MINISLOT_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'minislot'), name);
  } catch {
    return undefined;
  }
}

/** Writes a file whole or not at all. A cache that cannot be written only costs time. */
export function keepInCache(path: string, content: string | Buffer): void {
  const draft = `${path}.${crypto.randomUUID()}`;
  try {
    mkdirSync(dirname(path), { recursive: true });
    try {
      writeFileSync(draft, content);
      renameSync(draft, path);
    } finally {
      rmSync(draft, { force: true });
    }
  } catch {
    return;
  }
}
