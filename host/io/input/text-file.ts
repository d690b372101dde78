// The one way in for text files. It undoes gzip, encodings, byte-order marks and line endings.
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { InputError } from './input-error.js';
import { LIMITS, megabytes } from './limits.js';

const REMEDIES: Readonly<Record<string, string>> = {
  ENOENT: 'no such file. Check the path.',
  ENOTDIR: 'no such file. Check the path.',
  EISDIR: 'this is a folder. Name a file in it.',
  EACCES: 'permission denied. Make the file readable.',
  Z_BUF_ERROR: 'this gzip file is cut short. Copy it again.',
  Z_DATA_ERROR: 'this gzip file is damaged. Copy it again.',
};

export function readFailure(path: string, error: unknown): unknown {
  const { code, message } = error as NodeJS.ErrnoException;
  return code === undefined ? error : new InputError(`${path}: ${REMEDIES[code] ?? `cannot be read (${message}).`}`);
}

type Bytes = () => AsyncIterable<Buffer>;

function tooLarge(path: string, what: string, maxBytes: number): InputError {
  return new InputError(`${path}: ${what} than the limit of ${megabytes(maxBytes)}. Check that it is the right file.`);
}

/** The unpacked bytes, as often as they are asked for. A pipe can be read only once, so it is kept. */
async function bytesOf(path: string, maxBytes: number): Promise<Bytes> {
  const info = await stat(path);
  const kept: Buffer[] = [];
  let { size } = info;
  for await (const chunk of info.isFile() ? [] : createReadStream(path)) {
    size += chunk.length;
    if (size > maxBytes) break;
    kept.push(chunk);
  }
  if (size > maxBytes) throw tooLarge(path, 'larger', maxBytes);
  const open = (): Readable => (info.isFile() ? createReadStream(path) : Readable.from(kept));
  let isPacked = false;
  for await (const start of open()) {
    if (start.toString('latin1', 1, 11) === 'minislot\r\n')
      throw new InputError(`${path}: this is a trace. Use minislot replay or export.`);
    isPacked = start[0] === 0x1f && start[1] === 0x8b;
    break;
  }
  if (!isPacked) return open;
  return async function* unpack(): AsyncGenerator<Buffer> {
    let unpacked = 0;
    const gunzip = createGunzip({ chunkSize: 2 ** 18 });
    for await (const chunk of pipeline(open(), gunzip, () => {})) {
      unpacked += chunk.length;
      if (unpacked > maxBytes) throw tooLarge(path, 'it unpacks to more', maxBytes);
      if (unpacked > Math.max(LIMITS.jsonBytes, LIMITS.packingRatio * gunzip.bytesWritten)) {
        throw new InputError(
          `${path}: it unpacks to more than the limit of ${LIMITS.packingRatio} times its size. Check that it is the right file.`,
        );
      }
      yield chunk;
    }
  };
}

function utf16Of([first, second]: Buffer): string | undefined {
  // With no byte-order mark, UTF-16 shows in the zero half of its first character.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second > 0) ? 'utf-16be' : undefined;
}

/** It reads to the end, so a file that is too large or damaged is refused before any of it is parsed. */
async function encodingOf(bytes: Bytes): Promise<string> {
  const strict = new TextDecoder('utf-8', { fatal: true });
  let encoding: string | undefined;
  const tryUtf8 = (chunk?: Buffer): void => {
    try {
      if (encoding === 'utf-8') strict.decode(chunk, { stream: chunk !== undefined });
    } catch {
      encoding = 'windows-1252';
    }
  };
  for await (const chunk of bytes()) {
    encoding ??= utf16Of(chunk) ?? 'utf-8';
    tryUtf8(chunk);
  }
  tryUtf8();
  return encoding ?? 'utf-8';
}

/** Any bytes decode as Windows-1252. Runs of accents are another script, and these pairs are stray UTF-8. */
async function checkWestern(path: string, bytes: Bytes): Promise<void> {
  let line = 1;
  for await (const chunk of bytes()) {
    const text = chunk.toString('latin1');
    const odd = /[\xc2\xc3][\x80-\xbf]|[\x80-\xff]{4}/.exec(text);
    line += text.slice(0, odd?.index).match(/\r\n?|\n/g)?.length ?? 0;
    if (odd)
      throw new InputError(`${path}:${line}: this is in an unknown code page, or mixes two. Save the file as UTF-8.`);
  }
}

export async function* readText(path: string, maxBytes: number): AsyncGenerator<string> {
  try {
    const bytes = await bytesOf(path, maxBytes);
    // Without `stream`, some Node releases take a Latin-1 shortcut that garbles Windows-1252.
    const decoder = new TextDecoder(await encodingOf(bytes));
    if (decoder.encoding === 'windows-1252') await checkWestern(path, bytes);
    let endedInReturn = false;
    for await (const chunk of bytes()) {
      const text = decoder.decode(chunk, { stream: true });
      if (text.includes('\0'))
        throw new InputError(`${path}: this is not text. Save it as UTF-8, and a spreadsheet as CSV.`);
      yield text.slice(Number(endedInReturn && text.startsWith('\n'))).replace(/\r\n?/g, '\n');
      endedInReturn = text.endsWith('\r');
    }
  } catch (error) {
    throw readFailure(path, error);
  }
}

export async function readTextFile(path: string, maxBytes: number): Promise<string> {
  let text = '';
  for await (const piece of readText(path, maxBytes)) text += piece;
  return text;
}
