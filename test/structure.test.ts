import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/cli.js';

/** From the ground up. */
const HOST = ['io', 'scenario', 'engine', 'trace', 'run', 'verify', 'sweep', 'cli'];

/** The layers that each layer may import, beside itself. */
const BELOW = new Map([
  ['hal', []],
  ['hal/runtime', ['hal']],
  ['firmware', ['hal']],
  ['boards', ['hal', 'hal/runtime']],
  ...[...HOST.map((folder) => `host/${folder}`), 'host'].map((layer, index, all): [string, string[]] => [
    layer,
    ['hal', 'hal/runtime', 'firmware', 'boards', ...all.slice(0, index)],
  ]),
]);

const layerOf = (file: string) => /^(hal\/runtime|host\/[\w-]+)(?=\/)|^[^/]+/.exec(file)[0];

/** Static and dynamic imports, re-exports and types alike. */
function wrongImports(file: string, source: string): string[] {
  const allowed = [layerOf(file), ...BELOW.get(layerOf(file)), 'node_modules'];
  return Array.from(source.matchAll(/\b(?:from|import)\s*\(?\s*['"`](\.[^'"`]*)/g), ([, specifier]) =>
    posix.join(posix.dirname(file), specifier),
  )
    .filter((target) => !allowed.includes(layerOf(target)))
    .map((target) => `${file} imports ${target}`);
}

test('host/ has a folder for each layer, and no other', () => {
  expect(readdirSync(join(ROOT, 'host')).sort()).toEqual([...HOST, 'index.ts'].sort());
});

test('no file imports from a layer above its own, or one that is closed to it', () => {
  const files = ['hal', 'firmware', 'boards', 'host']
    .flatMap((top) =>
      readdirSync(join(ROOT, top), { recursive: true, encoding: 'utf8' }).map((name) => `${top}/${name}`),
    )
    .filter((file) => file.endsWith('.ts'));
  expect(files).toContain('host/trace/viewer/main.ts');
  expect(files.flatMap((file) => wrongImports(file, readFileSync(join(ROOT, file), 'utf8')))).toEqual([]);
});

test.each([
  ['host/io/text/format.ts', "import type { Slot } from '../../engine/slot.js';"],
  ['host/scenario/load.ts', "const { run } = await import('../run/run.js');"],
  ['host/engine/slot.ts', "type Trace = import('../trace/open-trace.js').Trace;"],
  ['host/cli/main.ts', "import { run } from '../index.js';"],
  ['firmware/parts/weight.ts', "import type { Air } from '../../hal/runtime/air.js';"],
  ['hal/index.ts', "export { Air } from './runtime/air.js';"],
  ['boards/board.ts', "import '../host/io/version.js';"],
])('%s may not hold: %s', (file, line) => {
  expect(wrongImports(file, line)).toHaveLength(1);
});
