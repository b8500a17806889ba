import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: ['test/support/global-setup.ts'],
    setupFiles: ['test/support/strict-matchers.ts'],
    // Generous, because tests wait on conditions: a timeout only ends one that hangs.
    testTimeout: 300_000,
    hookTimeout: 300_000,
    teardownTimeout: 300_000,
    // One more than two cores have, since the tests of networks mostly wait for slots.
    maxWorkers: 3,
  },
});
