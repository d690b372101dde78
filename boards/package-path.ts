import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const FILE = fileURLToPath(import.meta.url);
/** Built, this code lies one folder deeper, in dist/boards or in the command's bundle in dist/cli. */
const ROOT = join(dirname(FILE), FILE.endsWith('.ts') ? '..' : '../..');

/** A file of this package. */
export function packagePath(path: string): string {
  return join(ROOT, path);
}
