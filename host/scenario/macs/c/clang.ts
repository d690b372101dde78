// Runs a compiler on a tree of files, in a folder of its own.

import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { InputError } from '../../../io/input/input-error.js';
import { builtPath } from '../../../io/package-files.js';
import { inBuildFolder } from './build-folder.js';

export const COMPILER_VARIABLE = 'MINISLOT_CLANG';
const PACKAGED = '@yowasp/clang';
const OUTPUT = 'mac.wasm';

export interface Compiled {
  /** Nothing if it failed. */
  readonly wasm?: Buffer;
  readonly messages: string;
}

function run([program, ...first]: readonly string[], args: readonly string[], cwd: string): Compiled {
  const { status, stderr, error } = spawnSync(program, [...first, ...args, '-o', OUTPUT], {
    cwd,
    encoding: 'utf8',
    input: '',
    maxBuffer: 2 ** 26,
  });
  return { wasm: status === 0 ? readFileSync(join(cwd, OUTPUT)) : undefined, messages: stderr || error?.message || '' };
}

/** The package is looked for beside the firmware, in the current folder, and beside minislot. */
function packagedClang(near: string): string[] | undefined {
  try {
    const paths = [near, process.cwd(), builtPath('.')];
    return [
      process.execPath,
      // Optimizing the compiler's 100 MB takes longer than any firmware takes to build.
      '--liftoff-only',
      builtPath('host/scenario/macs/c/packaged-clang.js'),
      createRequire(import.meta.url).resolve(PACKAGED, { paths }),
    ];
  } catch {
    return undefined;
  }
}

/** With the system's clang if that can link for wasm32, and otherwise with the packaged one. */
export function runClang(files: ReadonlyMap<string, Buffer>, args: readonly string[], file: string): Compiled {
  return inBuildFolder(files, (folder) => {
    const system = process.env[COMPILER_VARIABLE] || 'clang';
    // The flags are tried on an empty source, to tell a compiler that cannot cope from a mistake in the firmware.
    const flags = args.filter((arg) => !files.has(arg));
    const first = system === PACKAGED ? undefined : run([system], args, folder);
    if (first && (first.wasm || run([system], [...flags, '-x', 'c', '-'], folder).wasm)) return first;
    const packaged = packagedClang(dirname(file));
    if (packaged) return run(packaged, args, folder);
    throw new InputError(
      `${file}: no C compiler for WebAssembly was found. Install one:\n` +
        `  npm install --save-dev ${PACKAGED}   (100 MB, and no system package)\n` +
        '  sudo apt-get install clang lld         (version 14 or later; it starts faster)',
    );
  });
}
