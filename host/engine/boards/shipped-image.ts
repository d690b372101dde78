import { readFileSync } from 'node:fs';
import { packagePath } from '../../io/package-files.js';

/** The ready-built image, as Intel HEX. */
export function shippedImage(): string {
  return readFileSync(packagePath('boards/nanocul/image/nanocul.hex'), 'latin1');
}
