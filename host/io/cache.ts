import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { cachePath, keepInCache } from './cache-folder.js';

/** What a compiler made, and what it said. */
export interface Built {
  readonly content: Buffer;
  readonly note: string;
}

function hashOf(parts: readonly (string | Buffer)[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(`${part.length}:`).update(part);
  return hash.digest('hex');
}

function read(path: string): Built | undefined {
  try {
    const { content, note, checksum } = JSON.parse(readFileSync(path, 'utf8'));
    return checksum === hashOf([content, note]) ? { content: Buffer.from(content, 'base64'), note } : undefined;
  } catch {
    return undefined;
  }
}

/** Keeps a build by all that goes into it. A cache that is damaged or cannot be written only costs time. */
export function cached(key: readonly (string | Buffer)[], build: () => Built): Built {
  const path = cachePath(`${hashOf(key)}.json`);
  const found = path && read(path);
  if (found) return found;
  const built = build();
  const content = built.content.toString('base64');
  if (path) keepInCache(path, JSON.stringify({ content, note: built.note, checksum: hashOf([content, built.note]) }));
  return built;
}
