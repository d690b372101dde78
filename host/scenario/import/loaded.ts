// Network and traffic files are read as streams and checking a scenario is synchronous, so they wait here in between.
import { createReadStream, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../../io/input/input-error.js';
import { readFailure } from '../../io/input/text-file.js';
import type { ImportedArrivals } from './arrivals-table.js';
import type { ImportedNetwork } from './imported.js';

type Hashed<Content> = Content & { readonly sha256: string };

class Shelf<Content> {
  private readonly kept = new Map<string, { readonly stamp: string; readonly content: Hashed<Content> }>();

  constructor(private readonly read: (file: string, channel?: number) => Promise<Content>) {}

  get(file: string, channel?: number): Hashed<Content> | undefined {
    return this.kept.get(`${channel} ${resolve(file)}`)?.content;
  }

  /** It reads the file again only if that has changed. */
  async load(file: string, channel?: number): Promise<void> {
    try {
      const [key, { mtimeMs, size, ino }] = [`${channel} ${resolve(file)}`, statSync(file)];
      const stamp = `${mtimeMs} ${size} ${ino}`;
      if (this.kept.get(key)?.stamp === stamp) return;
      const { createHash } = await import('node:crypto');
      const [content, hash] = [await this.read(file, channel), createHash('sha256')];
      for await (const chunk of createReadStream(file)) hash.update(chunk);
      this.kept.set(key, { stamp, content: { ...content, sha256: hash.digest('hex') } });
    } catch (error) {
      throw error instanceof InputError && !error.message.startsWith(file)
        ? new InputError(`${file}: ${error.message}`)
        : readFailure(file, error);
    }
  }
}

/** In lower case, and under any `.gz`. */
export function endingOf(file: string): string {
  return /\.(\w+?)(\.gz)?$/.exec(file.toLowerCase())?.[1] ?? '';
}

export const NETWORK_KINDS =
  "a Cooja simulation (.csc), a K7 trace (.k7), GraphML (.graphml), an edge list (.edgelist), or a table of links, positions or TOSSIM's gains (.csv, .tsv, .txt)";
const EDGE_LISTS = ['edgelist', 'edges'];

export function isNetworkFile(file: string): boolean {
  return ['csc', 'k7', 'graphml', 'csv', 'tsv', 'tab', 'txt', 'out', ...EDGE_LISTS].includes(endingOf(file));
}

export const networkFiles = new Shelf<ImportedNetwork>(async (file, channel) => {
  const ending = endingOf(file);
  if (!isNetworkFile(file)) throw new InputError(`its ending names no network file. Use ${NETWORK_KINDS}.`);
  if (ending === 'csc') return (await import('./cooja.js')).readCooja(file);
  if (ending === 'k7') return (await import('./k7.js')).readK7(file, channel);
  if (ending === 'graphml') return (await import('./graphml.js')).readGraphml(file);
  const [{ readNetworkTable }, { NoHeaderError }] = await Promise.all([
    import('./network-table.js'),
    import('../../io/input/table-header.js'),
  ]);
  return readNetworkTable(file).catch(async (error: unknown) => {
    if (!(error instanceof NoHeaderError)) throw error;
    return (await import('./bare-table.js')).readBareTable(file, EDGE_LISTS.includes(ending) ? undefined : error);
  });
});

export const trafficFiles = new Shelf<ImportedArrivals>(async (file) =>
  (await import('./arrivals-table.js')).readArrivals(file),
);
