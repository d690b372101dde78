import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { defineConfig, type Plugin, type TestProjectConfiguration, type TestUserConfig } from 'vitest/config';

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

/** These run a third slower in a worker whose hot path has already met many kinds of firmware and medium. */
const LONG_RUNS = [
  'test/reference/*.test.ts',
  'test/firmware/{product-form,hybrid}.test.ts',
  'test/boards/{on-board,struck}.test.ts',
];

function project(own: TestUserConfig): TestProjectConfiguration {
  return {
    plugins: [builtLibrary],
    test: {
      server: { deps: { external: [/\/dist\//, /generated-mac/] } },
      setupFiles: ['test/support/setup.ts'],
      restoreMocks: true,
      unstubEnvs: true,
      unstubGlobals: true,
      // Time-outs only catch hangs: no test measures speed.
      testTimeout: 120_000,
      hookTimeout: 120_000,
      ...own,
    },
  };
}

export default defineConfig({
  test: {
    // Many tests mostly wait for other processes.
    maxWorkers: availableParallelism() + 1,
    globalSetup: ['test/support/build.ts'],
    projects: [
      project({ name: 'fresh', include: LONG_RUNS }),
      // A new worker for each file would load and optimize the library anew.
      project({ name: 'shared', include: ['{test,starter}/**/*.test.ts'], exclude: LONG_RUNS, isolate: false }),
    ],
  },
});
