import { createHash } from 'node:crypto';
import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { isUsersCode } from '../../io/package-files.js';

export interface FirmwareHash {
  readonly sha256: string;
  readonly unhashed?: string;
}

const textOf = (path: string): string => readFileSync(path, 'utf8').replaceAll('\r\n', '\n');

/** Node follows a symbolic link before it looks beside a file. */
function locate(importer: string, specifier: string): string | undefined {
  const named = resolve(dirname(importer), specifier);
  const candidates = [
    named.replace(/js$/, 'ts'),
    named,
    ...['.ts', '.js', '/index.ts', '/index.js'].map((ending) => named + ending),
  ];
  const found = candidates.find((candidate) => existsSync(candidate) && statSync(candidate).isFile());
  return found && realpathSync(found);
}

/** Strings are matched too, so that the words in them are passed over. */
const STRING_OR_LOAD =
  /'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"|`[^`$\n]*`|(?<![.\w$]|typeof |await )(?:import|require)\s*\(([^)]*)\)/g;

/** A call that may load a file later on, or past the module hooks, and that names none that can be found. */
function blindCallIn(path: string): string | undefined {
  const code = textOf(path).replace(/\/\*[\s\S]*?\*\/|(?<![:'"`])\/\/.*/g, '');
  const hasOwnRequire = /\bfunction require\b/.test(code);
  for (const [call, argument] of code.matchAll(STRING_OR_LOAD)) {
    if (argument === undefined || (hasOwnRequire && call.startsWith('require'))) continue;
    const specifier = /^\s*['"]([^'"]*)['"]\s*$/.exec(argument)?.[1];
    if (specifier === undefined || (/^[./]/.test(specifier) && !locate(path, specifier)))
      return `${relative('.', path)}: ${call} names no file that can be hashed`;
  }
  return undefined;
}

/**
 * Covers a file and all of the user's own that it imports, whatever their place and line endings. Installed packages
 * are left out. `importsOf` gives what a module was seen to import as it loaded.
 */
export function hashFirmware(file: string, importsOf: (path: string) => Iterable<string>): FirmwareHash {
  const files = new Set([realpathSync(file)]);
  const followText = (): void => {
    for (const path of files) {
      for (const [, specifier] of textOf(path).matchAll(/\b(?:from|import|require)\s*\(?['"](\.[^'"]*)['"]/g)) {
        const found = locate(path, specifier);
        if (found) files.add(found);
      }
    }
  };
  // Stored sweeps hold the hash of these files, in this order.
  followText();
  const spelledOut = files.size;
  for (const path of files) for (const loaded of importsOf(path)) if (isUsersCode(loaded)) files.add(loaded);
  followText();
  const texts = [...files].map(textOf);
  const hash = createHash('sha256');
  for (const text of [...texts.slice(0, spelledOut), ...texts.slice(spelledOut).sort()]) hash.update(`${text}\0`);
  return { sha256: hash.digest('hex'), unhashed: [...files].map(blindCallIn).find(Boolean) };
}
