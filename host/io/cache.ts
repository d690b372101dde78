import { createHash, randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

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
  const folder =
    process.env.MINISLOT_CACHE || join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'minislot');
  const path = join(folder, `${hashOf(key)}.json`);
  const found = read(path);
  if (found) return found;
  const built = build();
  const [content, draft] = [built.content.toString('base64'), `${path}.${randomUUID()}`];
  try {
    mkdirSync(folder, { recursive: true });
    try {
      writeFileSync(draft, JSON.stringify({ content, note: built.note, checksum: hashOf([content, built.note]) }));
      renameSync(draft, path);
    } finally {
      rmSync(draft, { force: true });
    }
  } catch {
    return built;
  }
  return built;
}
