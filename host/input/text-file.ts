import { readFile, stat } from 'node:fs/promises';
import { InputError } from './input-error.js';

const MAX_MEGABYTES = 16;

const REMEDIES: Readonly<Record<string, string>> = {
  ENOENT: 'no such file. Check the path.',
  ENOTDIR: 'no such file. Check the path.',
  EISDIR: 'this is a folder. Name a file in it.',
  EACCES: 'permission denied. Make the file readable.',
};

/** The one way in for text files. It undoes encodings, byte-order marks and line endings. */
export async function readTextFile(path: string): Promise<string> {
  try {
    if ((await stat(path)).size > MAX_MEGABYTES * 2 ** 20) {
      throw new InputError(`${path}: larger than the limit of ${MAX_MEGABYTES} MB. Check that it is the right file.`);
    }
    return decodeText(await readFile(path), path).replace(/\r\n?/g, '\n');
  } catch (error) {
    throw readFailure(path, error);
  }
}

export function readFailure(path: string, error: unknown): unknown {
  const { code, message } = error as NodeJS.ErrnoException;
  return code === undefined ? error : new InputError(`${path}: ${REMEDIES[code] ?? `cannot be read (${message}).`}`);
}

function decodeText(bytes: Uint8Array, path: string): string {
  const text = decodeUnicode(bytes) ?? decodeWindows1252(bytes);
  if (text.includes('\0')) throw new InputError(`${path}: this is not text. Save it as UTF-8.`);
  return text;
}

function decodeUnicode(bytes: Uint8Array): string | undefined {
  const [first, second] = bytes;
  // With no byte-order mark, UTF-16 shows in the zero half of its first character.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) {
    return new TextDecoder('utf-16le').decode(bytes);
  }
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) {
    return new TextDecoder('utf-16be').decode(bytes);
  }
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

function decodeWindows1252(bytes: Uint8Array): string {
  // Without `stream`, some Node releases take a Latin-1 shortcut that garbles 0x80 to 0x9f.
  return new TextDecoder('windows-1252').decode(bytes, { stream: true });
}
