import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts', 'starter/*.test.ts'],
    server: { deps: { external: [/\/dist\//] } },
    // Many tests mostly wait for other processes.
    maxWorkers: availableParallelism() + 1,
    setupFiles: ['test/support/setup.ts'],
    // Time-outs only catch hangs: no test measures speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
