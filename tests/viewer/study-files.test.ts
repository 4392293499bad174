import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { loadDetector } from "../../src/jobs/detector/load-detector.js";
import { startStudy } from "../../src/viewer/study.js";
import { droppedStudy } from "../../src/viewer/study-files.js";
import { root } from "../support/environment.js";

it("keeps how a detector is operated when only its crystal changes", async () => {
  const { description } = await loadDetector("example:icpc");
  const operation = { bias: 3100, deadLayer: 0, surroundings: "argon" } as const;
  const current = startStudy(description, undefined, { ...operation, impurityScale: 2 }, { temperature: 87 });
  const bytes = readFileSync(join(root, "metadata-examples/crystals/B80010.yaml"));
  const next = droppedStudy([{ name: "B80010.yaml", bytes }], current);
  expect([next.field, next.drift]).toEqual([operation, { temperature: 87 }]);
  expect(next.original.impurity).not.toEqual(description.impurity);
});
