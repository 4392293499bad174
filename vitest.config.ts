import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const common = {
  // The limits only stop a hang; a Python peer may spend minutes filling Numba's cache.
  testTimeout: 900_000,
  hookTimeout: 900_000,
  restoreMocks: true,
  unstubEnvs: true,
  unstubGlobals: true,
};

/** These replace a module or crash HDF5, so they need their own copy of every module. */
const isolated = ["tests/signal/contacts.test.ts", "tests/lh5/damage.test.ts"];

/**
 * With `--mode built`, an import from `src/` gets its mirror in `dist/`, which Node loads itself. That saves about
 * 40 % of the time, because Vitest's own loader turns each use of an import into a call of a getter.
 */
const builtModules = [
  { find: /^(\.\.\/)+src\//, replacement: fileURLToPath(new URL("dist/", import.meta.url)) },
];

export default defineConfig(({ mode }) => ({
  test: {
    coverage: {
      include: ["src/**/*.ts"],
      exclude: ["src/kernels/**", "src/generated/**"],
      reporter: ["text", "html"],
    },
    // Vitest's default leaves a core idle, which is half of a small machine.
    maxWorkers: "100%",
    projects: [
      {
        resolve: { alias: mode === "built" ? builtModules : [] },
        test: {
          name: "main",
          include: ["tests/**/*.test.ts"],
          exclude: ["tests/package/**", ...isolated],
          // Test files share the modules of their worker, so each module is loaded and compiled once.
          isolate: false,
          server: { deps: { external: [/\/dist\/.*\.js$/] } },
          ...common,
        },
      },
      { test: { name: "isolated", include: isolated, ...common } },
      // These install the package, so they need the npm registry.
      {
        test: {
          name: "package",
          include: ["tests/package/*.test.ts"],
          globalSetup: "tests/package/install-packed.ts",
          ...common,
        },
      },
    ],
  },
}));
