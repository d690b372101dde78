import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, isAbsolute, join } from 'node:path';

/** Nothing for a user who has no home, as in some containers. */
export function cachePath(name: string): string | undefined {
  const { MINISLOT_CACHE, XDG_CACHE_HOME = '' } = process.env;
  if (MINISLOT_CACHE) return join(MINISLOT_CACHE, name);
  try {
    const folder = isAbsolute(XDG_CACHE_HOME) ? XDG_CACHE_HOME : join(homedir(), '.cache');
    // An empty HOME would put the cache, from which code is run, in whatever folder the command starts in.
    return isAbsolute(folder) ? join(folder, 'minislot', name) : undefined;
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
