import { expect, it } from "vitest";
import { sharedData } from "../support/environment.js";
import { describeNeeding } from "../support/needs.js";
import { hpgeOk, python } from "../support/processes.js";
import { scratchFolder } from "../support/scratch.js";

const scratch = scratchFolder();
const GAIN = 6.5;

describeNeeding(["python", "data"], "the files of the main job", () => {
  it("open in Python, and give dspeed's ICPC chain the same energies", () => {
    const [folder, name] = [scratch("out"), "V80020A"];
    hpgeOk(["run", "example:icpc", "--events", "60", "-o", folder]);
    const chain = sharedData("dsp", "icpc-dsp-config.json");
    const { objects, shape, period, ours, truth, dspeed } = python("tests/interop/main_job.py", {
      folder,
      name,
      chain,
    });
    expect(objects).toEqual({
      fields: { [`${name}/field`]: "Struct" },
      raw: { [`${name}/raw`]: "Table", [`${name}/truth`]: "Table" },
      dsp: { [`${name}/dsp`]: "Table" },
    });
    expect([shape, period, truth.length]).toEqual([[60, 8192], [16, "ns"], 60]);
    // The two trapezoids see different noise, of about 0.3 keV each.
    const differences = ours.map((energy: number, row: number) => Math.abs(dspeed[row] / GAIN - energy));
    expect(Math.max(...differences)).toBeLessThan(3);
  });
});
