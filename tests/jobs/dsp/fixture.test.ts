import { join } from "node:path";
import { expect, it } from "vitest";
import { withStore } from "../../../src/lh5/node/index.js";
import { root } from "../../support/environment.js";

// Made by the default chain from simulated deposits of 500, 1000 and 2000 keV in example:icpc.
it("opens a dsp file of format 1", async () => {
  await withStore(join(root, "tests", "fixtures", "dsp-v1.lh5"), "r", (store) => {
    expect(store.provenance).toMatchObject({
      format: "dsp",
      format_version: 1,
      inputs: ["raw.lh5"],
      settings: {
        tables: { "V80020A/dsp": { rows: 3, chain: { outputs: expect.arrayContaining(["aoe"]) } } },
      },
    });
    const table = store.table("V80020A/dsp").read();
    const [low, middle, high] = table.numbers("trapEftp");
    expect([middle / low, high / low]).toEqual([expect.closeTo(2, 1), expect.closeTo(4, 1)]);
    expect([table.get("trapEftp").units, table.get("tp_50").units]).toEqual(["ADC", "ns"]);
  });
});
