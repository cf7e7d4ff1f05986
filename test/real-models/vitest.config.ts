import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/real-models/*.real.ts"],
    setupFiles: ["test/support/setup.ts"],
    reporters: "verbose",
    maxWorkers: 1,
    testTimeout: 1_200_000,
    hookTimeout: 600_000,
  },
});
