import { InputError } from '../input/input-error.js';

/** A disk failed in mid-work. The message says what was kept, and the remedy. */
export class DiskError extends Error {
  override readonly name = 'DiskError';
}

const BAD_PLACES: Readonly<Record<string, string>> = {
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EROFS: 'the disk is read-only',
  ENOENT: 'no such folder',
  ENOTDIR: 'a part of the path is a file',
  EEXIST: 'a file of that name is in the way',
  EISDIR: 'a folder of that name is in the way',
  ENAMETOOLONG: 'the name is too long',
};

/** Turns a failed write into bad input if the place is wrong, and otherwise into a disk fault. */
export function writeFailure(path: string, error: unknown): unknown {
  const { code, syscall, message } = error as NodeJS.ErrnoException;
  if (code === undefined || syscall === undefined) return error;
  if (code in BAD_PLACES)
    return new InputError(`${path}: cannot write here: ${BAD_PLACES[code]}. Choose another place.`);
  const cause =
    code === 'ENOSPC' || code === 'EDQUOT' ? 'the disk is full. Free some space' : `${message}. Check the disk`;
  return new DiskError(`${path}: cannot write: ${cause}. What was written so far is kept.`);
}

export function writing<Result>(path: string, write: () => Result): Result {
  try {
    return write();
  } catch (error) {
    throw writeFailure(path, error);
  }
}
