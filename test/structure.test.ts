import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/cli.js';

/** The folders whose code each folder of host/ loads. Types alone do not count. */
function importsByFolder(): Map<string, Set<string>> {
  const folders = readdirSync(join(ROOT, 'host')).filter((name) => !name.endsWith('.ts'));
  const usedBy = (folder: string) =>
    readdirSync(join(ROOT, 'host', folder)).flatMap((file) => {
      const source = readFileSync(join(ROOT, 'host', folder, file), 'utf8').replace(/^(im|ex)port type [^;]*;/gm, '');
      return Array.from(source.matchAll(/(?:from |import\()'\.\.\/([\w-]+)\//g), ([, other]) => other);
    });
  return new Map(folders.map((folder) => [folder, new Set(usedBy(folder))]));
}

test('no folder of host/ imports itself by way of others', () => {
  const imports = importsByFolder();
  const isInCycle = (folder: string) => {
    const reached = new Set(imports.get(folder));
    for (const other of reached) for (const next of imports.get(other)) reached.add(next);
    return reached.has(folder);
  };
  expect(imports.get('cli')).toContain('scenario');
  expect([...imports.keys()].filter(isInCycle)).toEqual([]);
});
