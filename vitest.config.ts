import { defineConfig } from "vitest/config";

// The limits only stop a hang; a Python peer may spend minutes filling Numba's cache.
const patient = { testTimeout: 900_000, hookTimeout: 900_000 };

export default defineConfig({
  test: {
    // One more than the cores that CI has, as the Python peers take turns.
    maxWorkers: 3,
    coverage: {
      include: ["src/**/*.ts"],
      exclude: ["src/kernels/**", "src/generated/**"],
      reporter: ["text", "html"],
    },
    projects: [
      {
        test: { name: "source", include: ["tests/**/*.test.ts"], exclude: ["tests/package/**"], ...patient },
      },
      // These install the package, so they need the npm registry.
      {
        test: {
          name: "package",
          include: ["tests/package/*.test.ts"],
          globalSetup: "tests/package/install-packed.ts",
          ...patient,
        },
      },
    ],
  },
});
