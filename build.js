// Builds dist/: the library as tsc gives it, and bundles of the command and of the viewer's script.
import { execSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'rolldown';

/** These load slowly as hundreds of small files, and some cannot be required before Node 20.19. */
const BUNDLED = [
  'commander',
  'fastest-levenshtein',
  'rxjs',
  'tinyqueue',
  'zod',
  'yaml',
  '@observablehq/plot',
  'd3-force',
  'linkedom',
];
const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
// linkedom looks for canvas, and does without.
const external = [...Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)), 'canvas'];

rmSync('dist', { recursive: true, force: true });
execSync('tsc', { stdio: 'inherit' });
await import('./dist/host/scenario/json-schema.js');
await build({ input: 'host/trace/viewer/main.ts', output: { file: 'dist/viewer.js', format: 'iife', minify: true } });
await build({
  input: {
    main: 'host/cli/main.ts',
    watchdog: 'host/cli/watchdog.ts',
    'pool-worker': 'host/sweep/pool-worker.ts',
    'batch-worker': 'host/sweep/batch-worker.ts',
  },
  platform: 'node',
  external: (id) => external.some((name) => id === name || id.startsWith(`${name}/`)),
  // Its ES build, from which the unused operators can be left out.
  resolve: { alias: { rxjs: resolve('node_modules/rxjs/dist/esm/index.js') } },
  optimization: { inlineConst: true },
  output: {
    dir: 'dist/cli',
    // CommonJS starts sooner, and V8 treats a file's functions as constants there, which it does not in a module.
    format: 'cjs',
    strict: true,
    comments: { legal: true, annotation: false, jsdoc: false },
    codeSplitting: {
      groups: [
        { name: 'program', test: /cli[\\/](program|exit-status)/, priority: 1 },
        // The whole hot path in one file, so that no call goes through another file's exports.
        { name: 'core', test: /cli[\\/]run-command/ },
      ],
    },
  },
});
writeFileSync('dist/cli/package.json', '{ "type": "commonjs" }\n');
for (const bundled of ['host/cli', 'host/sweep']) rmSync(`dist/${bundled}`, { recursive: true });
chmodSync('dist/cli/main.js', 0o755);
