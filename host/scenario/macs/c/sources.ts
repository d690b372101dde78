import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, resolve, sep } from 'node:path';
import { InputError } from '../../../io/input/input-error.js';
import { readFailure } from '../../../io/input/text-file.js';
import type { BuildSettings } from './settings.js';

/** All that a build reads. The compiler is given these files and no others, so the hash cannot miss one. */
export interface Sources {
  /** The folder that holds them all. */
  readonly root: string;
  /** Full paths. */
  readonly units: readonly string[];
  readonly includes: readonly string[];
  readonly files: ReadonlyMap<string, Buffer>;
  /** As the compiler takes them: `NAME=VALUE`. */
  readonly defines: readonly string[];
  readonly checks: boolean;
  /** It depends on no name, place or line ending. */
  readonly sha256: string;
}

const INCLUDE = /(?:#\s*include(?:_next)?|#\s*embed|__has_include\s*\()\s*(?:\/\*.*?\*\/\s*)?["<]([^">\n]+)[">]/g;
/** For `#include CONFIG_FILE`. */
const DEFINED_PATH = /#\s*define\s+\w+\s+["<]([^">\n]+)[">]/g;
const COMPUTED_INCLUDE = /^\s*#\s*include\s+[A-Za-z_]/m;

export function readBytes(file: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    throw readFailure(file, error);
  }
}

function kindOf(path: string): 'file' | 'folder' | undefined {
  try {
    return statSync(path).isDirectory() ? 'folder' : 'file';
  } catch {
    return undefined;
  }
}

/** The compiler reads UTF-8 only, and some editors save UTF-16. */
function readSource(file: string): Buffer {
  const bytes = readBytes(file);
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)];
  return encoding ? Buffer.from(new TextDecoder(encoding).decode(bytes)) : bytes;
}

function commonFolder(folders: readonly string[]): string {
  let root = folders[0];
  while (dirname(root) !== root && !folders.every((folder) => (folder + sep).startsWith(root + sep)))
    root = dirname(root);
  return root;
}

/** Follows every `#include`, even one that a condition leaves out. */
export function gatherSources(
  main: string,
  { sources = [], includes: given = [], defines: values = {}, checks = true }: BuildSettings,
): Sources {
  const missing = given.find((folder) => kindOf(folder) !== 'folder');
  if (missing) throw new InputError(`${missing}: no such folder, for mac.includes. Check the path.`);
  const files = new Map([main, ...sources].map((file) => [resolve(file), readSource(file)]));
  const [units, includes] = [[...files.keys()], given.map((folder) => resolve(folder))];
  const defines = Object.keys(values)
    .sort()
    .map((name) => `${name}=${typeof values[name] === 'boolean' ? Number(values[name]) : values[name]}`);
  const definedPaths = new Set(defines.flatMap((define) => /=["<](.*)[">]$/.exec(define)?.[1] ?? []));
  const add = (names: Iterable<string>, includer: string): void => {
    for (const name of names) {
      for (const path of [dirname(includer), ...includes].map((folder) => resolve(folder, name)))
        if (!files.has(path) && kindOf(path) === 'file') files.set(path, readSource(path));
    }
  };
  for (let known = 0; known < files.size + definedPaths.size; ) {
    known = files.size + definedPaths.size;
    for (const [path, content] of files) {
      const text = content.toString('latin1');
      const named = (pattern: RegExp): string[] =>
        Array.from(text.matchAll(pattern), ([, name]) => Buffer.from(name, 'latin1').toString());
      add(named(INCLUDE), path);
      for (const name of named(DEFINED_PATH)) definedPaths.add(name);
      if (!COMPUTED_INCLUDE.test(text)) continue;
      const nearby = [dirname(path), ...includes].flatMap((folder) => readdirSync(folder).sort());
      add([...definedPaths, ...nearby.filter((name) => /\.(h|hpp|inc)$/.test(name))], path);
    }
  }
  const texts = Array.from(files.values(), (content) => content.toString('latin1').replaceAll('\r\n', '\n'));
  const sha256 = createHash('sha256')
    .update(JSON.stringify([units.length, texts, defines, checks]))
    .digest('hex');
  const root = commonFolder([...Array.from(files.keys(), dirname), ...includes]);
  return { root, units, includes, files, defines, checks, sha256 };
}
