import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const ROOT = dirname(createRequire(import.meta.url).resolve('minislot/package.json'));

/** A file of this package. Code cannot find one relative to itself, since the command is bundled. */
export function packagePath(path: string): string {
  return join(ROOT, path);
}
