import { accessSync, constants, existsSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { writing } from './disk-error.js';
import { InputError } from './input-error.js';

/** Refuses before any work is done, so that none is lost. */
export function checkOutput(path: string, force: boolean = false): void {
  if (existsSync(path) && !force) {
    throw new InputError(`${path}: this file exists. Choose another name, or add --force to overwrite it.`);
  }
  writing(path, () => accessSync(existsSync(path) ? path : dirname(path), constants.W_OK));
}

export function writeOutput(path: string, content: string | Uint8Array, force: boolean = false): void {
  checkOutput(path, force);
  writing(path, () => writeFileSync(path, content, { flag: force ? 'w' : 'wx' }));
}
