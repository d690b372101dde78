import { lstatSync, mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { createTar } from 'nanotar';
import { InputError } from '../io/input/input-error.js';
import { writing } from '../io/output/disk-error.js';
import { writeOutput } from '../io/output/output-file.js';
import { packagePath } from '../io/package-files.js';
import { listOf, printable } from '../io/text/suggest.js';
import { printJson } from './terminal.js';

const ROOT = packagePath('.');
const json = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;

function filesUnder(path: string): string[] {
  if (statSync(join(ROOT, path)).isFile()) return [path];
  return readdirSync(join(ROOT, path)).flatMap((name) => filesUnder(`${path}/${name}`));
}

function sourceFiles(isC: boolean): Record<string, string> {
  const read = (name: string): string => readFileSync(join(ROOT, 'starter', name), 'utf8');
  const shared = (name: string): string =>
    isC ? read(name).replace('mac.ts', 'mac.c').replace('tutorial.md', 'tutorial-c.md') : read(name);
  const own = isC ? readdirSync(join(ROOT, 'starter/c')) : ['mac.test.ts', 'mac.ts'];
  return Object.fromEntries([
    ...['README.md', 'scenario.yaml'].map((name) => [name, shared(name)]),
    ...own.map((name) => [name, read(isC ? `c/${name}` : name)]),
  ]);
}

/** The project gets a tarball of this very minislot, so it installs wherever this one came from. */
function starterFiles(isC: boolean): Record<string, string | Uint8Array> {
  const { scripts: _, ...manifest } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const tarball = `minislot-${manifest.version}.tgz`;
  const packed = [...manifest.files, 'LICENSE']
    .flatMap(filesUnder)
    .map((path) => ({ name: `package/${path}`, data: readFileSync(join(ROOT, path)) }));
  const { devDependencies } = manifest;
  const { vitest, typescript } = devDependencies;
  return {
    ...sourceFiles(isC),
    'package.json': json({
      private: true,
      type: 'module',
      scripts: {
        start: 'minislot run scenario.yaml',
        test: 'vitest run',
        verify: 'minislot verify scenario.yaml',
        typecheck: 'tsc',
      },
      devDependencies: {
        '@types/node': devDependencies['@types/node'],
        ...(isC && { '@yowasp/clang': devDependencies['@yowasp/clang'] }),
        minislot: `file:${tarball}`,
        typescript,
        vitest,
      },
    }),
    'tsconfig.json': json({
      compilerOptions: {
        strict: true,
        module: 'nodenext',
        target: 'es2023',
        noEmit: true,
        skipLibCheck: true,
        types: ['node'],
      },
    }),
    '.gitignore': 'node_modules/\n*.trace\n',
    [tarball]: gzipSync(createTar([{ name: 'package/package.json', data: json(manifest) }, ...packed])),
  };
}

export function initCommand(folder: string, flags: { readonly json?: boolean; readonly c?: boolean }): void {
  const files = starterFiles(flags.c ?? false);
  writing(folder, () => mkdirSync(folder, { recursive: true }));
  const taken = Object.keys(files).filter((name) => lstatSync(join(folder, name), { throwIfNoEntry: false }));
  if (taken.length > 0) {
    throw new InputError(
      `${folder}: this has ${listOf(taken, 'and')} already, and nothing is overwritten. Name a new folder.`,
    );
  }
  for (const [name, content] of Object.entries(files)) writeOutput(join(folder, name), content);
  if (flags.json) printJson({ folder, files: Object.keys(files) });
  else
    console.log(
      `Made a project in ${printable(folder)}, with its firmware in ${flags.c ? 'mac.c' : 'mac.ts'}. In that folder:\n\n  npm install\n  npm test`,
    );
}
