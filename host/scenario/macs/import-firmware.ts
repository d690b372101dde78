import { createHash } from 'node:crypto';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { register } from 'node:module';
import { dirname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isFields } from '../../io/input/draft.js';
import { readFailure } from '../../io/input/text-file.js';
import { builtPath } from '../../io/package-files.js';
import { mistakeIn } from '../../io/user-source.js';
import type { MacEntry } from './catalogue.js';
import { userMac } from './user-mac.js';

/** tsx is imported and not required, because its CommonJS build cannot find its own hooks. */
const hooksReady = import('tsx/esm/api').then((tsx) => {
  tsx.register();
  register(pathToFileURL(builtPath('host/scenario/macs/import-hooks.js')));
});

/** Covers the file and all that it imports by a relative path, whatever their place and line endings. */
function hashOf(file: string): string {
  const hash = createHash('sha256');
  const files = new Set([resolve(file)]);
  for (const path of files) {
    const text = readFileSync(path, 'utf8').replaceAll('\r\n', '\n');
    hash.update(`${text}\0`);
    for (const [, specifier] of text.matchAll(/\b(?:from|import)\s*\(?['"](\.[^'"]*)['"]/g)) {
      const named = resolve(dirname(path), specifier);
      const candidates = [
        named.replace(/js$/, 'ts'),
        named,
        ...['.ts', '.js', '/index.ts', '/index.js'].map((ending) => named + ending),
      ];
      const found = candidates.find((candidate) => existsSync(candidate) && statSync(candidate).isFile());
      if (found) files.add(found);
    }
  }
  return hash.digest('hex');
}

/** The MAC is the default export, or else the only export that looks like one. */
export async function importFirmware(file: string): Promise<MacEntry> {
  await hooksReady;
  let sha256: string;
  try {
    sha256 = hashOf(file);
  } catch (error) {
    throw readFailure(file, error);
  }
  const exported: Record<string, unknown> = await import(pathToFileURL(resolve(file)).href).catch((error: unknown) => {
    throw mistakeIn(`${file}: cannot be loaded`, error);
  });
  const macs = Object.values(exported).filter((value) => isFields(value) && 'create' in value);
  return userMac(exported.default ?? (macs.length === 1 ? macs[0] : undefined), { file, sha256 });
}
