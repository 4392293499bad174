import { join } from "node:path";
import { expect, it } from "vitest";
import { parseRoutineSettings, runRoutine } from "../../src/dsp/index.js";
import { loadDatabase } from "../../src/jobs/dsp/chain-files.js";
import { readQcModel } from "../../src/jobs/qc/model-file.js";
import { root } from "../support/environment.js";

const fixture = (name: string) => join(root, "tests", "fixtures", name);

it("reads a parameter file of format 1", () => {
  const { tau, trap } = parseRoutineSettings(loadDatabase(fixture("dsp-parameters-v1.json")).V80020A);
  expect([Math.round((tau ?? 0) / 1000), trap?.rt]).toEqual([439, 16_000]);
});

it("applies a QC model of format 1, which tells falling steps from rising ones", () => {
  const values = Float64Array.from({ length: 512 }, (_, i) => (i % 256 < 100 ? 0 : i < 256 ? -70 : 90));
  const settings = { tau: 4e5, sig_interpolation_length: 2048 };
  const qcModel = readQcModel(fixture("qc-model-v1.json"));
  const { qc_label } = runRoutine("qc", { values, samples: 256, period: 512 }, settings, { qcModel });
  expect([...qc_label]).toEqual([1, 0]);
});
