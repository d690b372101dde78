import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** The ready-built image, as Intel HEX. */
export function shippedImage(): string {
  const root = dirname(createRequire(import.meta.url).resolve('minislot/package.json'));
  return readFileSync(join(root, 'boards/nanocul/image/nanocul.hex'), 'latin1');
}
