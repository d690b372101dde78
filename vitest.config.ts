import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { defineConfig, type Plugin } from 'vitest/config';

/** Tests get the library as it is shipped. Vitest would turn each import in it into a getter, which slows the hot path. */
const builtLibrary: Plugin = {
  name: 'built-library',
  enforce: 'pre',
  resolveId(specifier, importer) {
    if (!importer || !specifier.startsWith('.')) return undefined;
    const built = join(import.meta.dirname, 'dist', relative(import.meta.dirname, join(dirname(importer), specifier)));
    return /^(hal|firmware|boards|host)\b/.test(relative(join(import.meta.dirname, 'dist'), built)) && existsSync(built)
      ? built
      : undefined;
  },
};

export default defineConfig({
  plugins: [builtLibrary],
  test: {
    include: ['test/**/*.test.ts', 'starter/**/*.test.ts'],
    server: { deps: { external: [/\/dist\//, /generated-mac/] } },
    // Many tests mostly wait for other processes.
    maxWorkers: availableParallelism() + 1,
    // A new worker for each file would load and optimize the library anew.
    isolate: false,
    restoreMocks: true,
    unstubEnvs: true,
    unstubGlobals: true,
    globalSetup: ['test/support/build.ts'],
    setupFiles: ['test/support/setup.ts'],
    // Time-outs only catch hangs: no test measures speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
