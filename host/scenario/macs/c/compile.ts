import { readdirSync, readFileSync } from 'node:fs';
import { basename, join, relative, sep } from 'node:path';
import { cached } from '../../../io/cache.js';
import { InputError } from '../../../io/input/input-error.js';
import { packagePath } from '../../../io/package-files.js';
import { COMPILER_VARIABLE, runClang } from './clang.js';
import type { Sources } from './sources.js';

/** Where the user's files lie in the compiler's folder. */
export const USERS = 'firmware-source';

/** The optimizer would drop or split a variable that has no mark, and it could then not be shown by name. */
function keepingVariables(unit: string): Buffer {
  return Buffer.from(
    '#pragma clang attribute push(__attribute__((annotate("keep"))), apply_to = variable(is_global))\n' +
      `#include "${unit}"\n#pragma clang attribute pop\n`,
  );
}

function headers(): [string, Buffer][] {
  const names = [
    'minislot.h',
    'minislot-wasm.h',
    ...readdirSync(packagePath('hal/libc')).map((name) => `libc/${name}`),
  ];
  return names.map((name) => [`minislot/${basename(name)}`, readFileSync(packagePath(`hal/${name}`))]);
}

/** A path as the compiler saw it, as the user would write it. */
export function usersPath(root: string, seen: string): string | undefined {
  const at = seen.indexOf(`${USERS}/`);
  return at < 0 ? undefined : relative('.', join(root, seen.slice(at + USERS.length)));
}

export function placeInBuild(root: string, path: string): string {
  return join(USERS, relative(root, path)).replaceAll(sep, '/');
}

export function asUsersMessages(root: string, messages: string): string {
  return messages
    .replace(/^In file included from units\/.*\n/gm, '')
    .replace(new RegExp(`[./]*${USERS}/[^:\\n]*`, 'g'), (seen) => usersPath(root, seen) ?? seen)
    .trim();
}

export function warningsIn(messages: string): string[] {
  return messages.split('\n').flatMap((line) => (line.includes('warning: ') ? line.replace('warning: ', '') : []));
}

/** Gives the module, and any warnings of the compiler. Throws `InputError` with its errors. */
export function compile(
  file: string,
  { root, units, includes, files, defines, checks }: Sources,
): { wasm: Buffer; warnings: string } {
  const inside = (path: string): string => placeInBuild(root, path);
  const wrappers = units.map((unit, index): [string, Buffer] => [
    `units/${index}/${basename(unit)}`,
    keepingVariables(inside(unit)),
  ]);
  const tree = new Map([
    ...headers(),
    ...wrappers,
    ...Array.from(files, ([path, content]): [string, Buffer] => [inside(path), content]),
  ]);
  const flags = readFileSync(packagePath('hal/clang-flags.txt'), 'utf8').trim().split(/\s+/);
  const args = [
    ...flags.filter((flag) => checks || !flag.startsWith('-fsanitize')),
    '-iquote.',
    '-Wno-pragma-clang-attribute',
    ...['minislot', ...includes.map(inside)].map((folder) => `-I${folder}`),
    ...defines.map((define) => `-D${define}`),
    ...wrappers.map(([name]) => name),
  ];
  const key = [process.env[COMPILER_VARIABLE] ?? '', JSON.stringify(args), ...[...tree].flat()];
  const { content, note } = cached(key, () => {
    const { wasm, messages } = runClang(tree, args, file);
    if (!wasm) throw new InputError(`${file} does not compile:\n${asUsersMessages(root, messages)}`);
    return { content: wasm, note: messages };
  });
  return { wasm: content, warnings: asUsersMessages(root, note) };
}
