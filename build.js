// Builds dist/: the library as tsc gives it, and bundles of the command and of the viewer's script.
import { execSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

/** Every command loads these, and as hundreds of small files they take several times as long as Node's own start. */
const BUNDLED = ['commander', 'fastest-levenshtein', 'rxjs', 'zod'];
const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

rmSync('dist', { recursive: true, force: true });
execSync('tsc', { stdio: 'inherit' });
await import('./dist/host/scenario/json-schema.js');
await build({ entryPoints: ['host/viewer/main.ts'], outfile: 'dist/viewer.js', bundle: true, minify: true });
await build({
  entryPoints: { main: 'host/cli/main.ts', 'pool-worker': 'host/sweep/pool-worker.ts' },
  outdir: 'dist/cli',
  bundle: true,
  splitting: true,
  // This writes constants into the code that uses them.
  minifySyntax: true,
  format: 'esm',
  platform: 'node',
  // Its ES build, from which the unused operators can be left out.
  alias: { rxjs: './node_modules/rxjs/dist/esm/index.js' },
  external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
  // Commander is CommonJS.
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
});
for (const bundled of ['host/cli', 'host/queue', 'host/sweep', 'host/paper'])
  rmSync(`dist/${bundled}`, { recursive: true });
chmodSync('dist/cli/main.js', 0o755);
