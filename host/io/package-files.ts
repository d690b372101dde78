// Where this package's own files lie. No other module knows how it is built.
import { dirname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

const FILE = fileURLToPath(import.meta.url);
const BUILT = 'dist';

/** This code runs as source, as the built library or in the command's bundle, each at another depth. */
function findRoot(): string {
  if (FILE.endsWith('.ts')) return join(dirname(FILE), '../..');
  return FILE.slice(0, FILE.lastIndexOf(`${sep}${BUILT}${sep}`));
}

const ROOT = findRoot();

/** A file that the package ships as it is. */
export function packagePath(path: string): string {
  return join(ROOT, path);
}

/** A file that the build makes. */
export function builtPath(path: string): string {
  return join(ROOT, BUILT, path);
}

const CODE_FOLDERS = [BUILT, 'hal', 'firmware', 'boards', 'host'].map((folder) => packagePath(folder) + sep);

/** False for the code of this package, of Node and of any installed library. It takes a path or a URL. */
export function isUsersCode(place: string): boolean {
  const file = place.startsWith('file:') ? fileURLToPath(place) : place;
  if (file.startsWith('node:') || file.includes(`${sep}node_modules${sep}`)) return false;
  return !CODE_FOLDERS.some((folder) => file.startsWith(folder));
}
