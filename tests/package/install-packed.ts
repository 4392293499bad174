import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TestProject } from "vitest/node";
import { root } from "../support/environment.js";
import { installInto, run } from "./shell.js";

function packInto(folder: string): string {
  run(root, "npm", ["pack", "--pack-destination", folder]);
  return join(folder, readdirSync(folder)[0]);
}

/** Packs the package and installs it outside the checkout, once for all tests here. */
export default function setup(project: TestProject) {
  const folder = mkdtempSync(join(tmpdir(), "hpge-consumer-"));
  installInto(folder, process.env.HPGE_TARBALL ?? packInto(folder));
  project.provide("consumer", folder);
  return () => rmSync(folder, { recursive: true, force: true });
}
