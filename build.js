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

const LARGE_FILE_BYTES = 150_000;

/** Turns each large file of the bundle into a script, and leaves in its place a module that runs it from the code cache. */
const cachedChunks = {
  name: 'cached-chunks',
  generateBundle(_, bundle) {
    for (const chunk of Object.values(bundle).filter(({ code }) => code?.length > LARGE_FILE_BYTES)) {
      const fileName = chunk.fileName.replace(/js$/, 'script.js');
      // Cached code loses the means to import, so the module lends its own.
      const body = chunk.code.replaceAll(/(?<![\w.'"`])import\((?=")/g, 'importModule(');
      const source = `(function (exports, require, module, __filename, __dirname, importModule) {${body}\n})`;
      this.emitFile({ type: 'asset', fileName, source });
      chunk.code = `const run = require('./code-cache.js').runScript(require.resolve('./${fileName}'));
run.call(exports, exports, require, module, __filename, __dirname, (name) => import(name));\n`;
    }
  },
};

rmSync('dist', { recursive: true, force: true });
execSync('tsc', { stdio: 'inherit' });
await import('./dist/host/scenario/json-schema.js');
await build({ input: 'host/trace/viewer/main.ts', output: { file: 'dist/viewer.js', format: 'iife', minify: true } });
await build({
  input: 'host/cli/code-cache.ts',
  platform: 'node',
  output: { file: 'dist/cli/code-cache.js', format: 'cjs' },
});
await build({
  plugins: [cachedChunks],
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
