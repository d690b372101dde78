import { accessSync, appendFileSync, constants, existsSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { rename, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { InputError } from '../input/input-error.js';
import { writeFailure, writing } from './disk-error.js';
import { beginDraft } from './draft-file.js';

/** Refuses before any work is done, so that none is lost. */
export function checkOutput(path: string, force: boolean = false): void {
  if (existsSync(path) && !force) {
    throw new InputError(`${path}: this file exists. Choose another name, or add --force to overwrite it.`);
  }
  if (existsSync(path) && statSync(path).isDirectory()) throw new InputError(`${path}: this is a folder. Name a file.`);
  writing(path, () => accessSync(existsSync(path) ? path : dirname(path), constants.W_OK));
}

export function writeOutput(path: string, content: string | Uint8Array, force: boolean = false): void {
  checkOutput(path, force);
  writing(path, () => writeFileSync(path, content, { flag: force ? 'w' : 'wx' }));
}

const WRITE_BYTES = 2 ** 18;

function* batched(pieces: Iterable<string | Uint8Array>): Generator<Buffer> {
  let [batch, size]: [Uint8Array[], number] = [[], 0];
  for (const piece of pieces) {
    batch.push(typeof piece === 'string' ? Buffer.from(piece) : piece);
    size += piece.length;
    if (size < WRITE_BYTES) continue;
    yield Buffer.concat(batch);
    [batch, size] = [[], 0];
  }
  yield Buffer.concat(batch);
}

/** The file appears only when it is whole, so a failure leaves an older one as it was. */
export async function streamOutput(
  path: string,
  pieces: Iterable<string | Uint8Array>,
  force: boolean = false,
): Promise<void> {
  checkOutput(path, force);
  const { draft, discard } = beginDraft(path);
  try {
    await writeFile(draft, batched(pieces));
    await rename(draft, path);
  } catch (error) {
    throw writeFailure(path, error);
  } finally {
    discard();
  }
}

/** Writes a file whole or not at all, and never over one that is there. */
export function writeOnce(path: string, contents: () => string | Iterable<string>): void {
  if (existsSync(path)) return;
  const { draft, discard } = beginDraft(path, ['tmp']);
  try {
    writing(path, () => {
      const pieces = contents();
      writeFileSync(draft, '');
      for (const batch of batched(typeof pieces === 'string' ? [pieces] : pieces)) appendFileSync(draft, batch);
      renameSync(draft, path);
    });
  } finally {
    discard();
  }
}
