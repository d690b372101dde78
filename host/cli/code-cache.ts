// Compiling the bundle's large files takes a third of the command's start, so V8's bytecode is kept for the next one.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { cachedDataVersionTag } from 'node:v8';
import { Script } from 'node:vm';
import { gunzipSync, gzipSync } from 'node:zlib';
import { cachePath, keepInCache } from '../io/cache-folder.js';

/** V8 checks only the length of the source, and trusts the rest. So the source is kept too, under gzip's checksum. */
function bytecodeIn(path: string, source: Buffer): Buffer | undefined {
  try {
    const kept = gunzipSync(readFileSync(path), { chunkSize: 4 * source.length + 4096 });
    return kept.subarray(0, source.length).equals(source) ? kept.subarray(source.length) : undefined;
  } catch {
    return undefined;
  }
}

/** Gives the value of a script, which may not call `import()`. */
export function runScript(file: string): unknown {
  const source = readFileSync(file);
  // A file's name ends in a hash. Without that, an upgrade replaces the entry and leaves none behind.
  const path = cachePath(`${basename(file).split('-')[0]}-${process.arch}-${cachedDataVersionTag()}.bytecode`);
  const cachedData = path === undefined ? undefined : bytecodeIn(path, source);
  const script = new Script(source.toString(), { filename: file, cachedData });
  // By the end, the functions that are compiled on first use have bytecode too.
  if (path && (!cachedData || script.cachedDataRejected))
    process.once('exit', () => {
      if (process.exitCode) return;
      keepInCache(path, gzipSync(Buffer.concat([source, script.createCachedData()]), { level: 0 }));
    });
  return script.runInThisContext();
}
