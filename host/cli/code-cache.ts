// Compiling the bundle's large files takes a quarter of the command's start, so V8's bytecode is kept for the next.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { cachedDataVersionTag } from 'node:v8';
import { Script } from 'node:vm';
import { gunzipSync, gzipSync } from 'node:zlib';
import { cachePath, keepInCache } from '../io/cache-folder.js';

/** V8 checks only the length of the source, and trusts the rest. So the origin is kept too, under gzip's checksum. */
function bytecodeIn(path: string, origin: Buffer): Buffer | undefined {
  try {
    const kept = gunzipSync(readFileSync(path), { chunkSize: 4 * origin.length + 4096 });
    return kept.subarray(0, origin.length).equals(origin) ? kept.subarray(origin.length) : undefined;
  } catch {
    return undefined;
  }
}

/** Gives the value of a script, which may not call `import()`. */
export function runScript(file: string): unknown {
  const source = readFileSync(file);
  // Bytecode keeps the path that it was made under, by which errors and `verify` tell our code from the user's.
  const origin = Buffer.concat([Buffer.from(`${file}\0`), source]);
  // A file's name ends in a hash. Without that, an upgrade replaces the entry and leaves none behind.
  const path = cachePath(`${basename(file).split('-')[0]}-${process.arch}-${cachedDataVersionTag()}.bytecode`);
  const cachedData = path === undefined ? undefined : bytecodeIn(path, origin);
  const script = new Script(source.toString(), { filename: file, cachedData });
  // By the end, the functions that are compiled on first use have bytecode too.
  if (path && (!cachedData || script.cachedDataRejected))
    process.once('exit', () => {
      if (process.exitCode) return;
      keepInCache(path, gzipSync(Buffer.concat([origin, script.createCachedData()]), { level: 0 }));
    });
  return script.runInThisContext();
}
