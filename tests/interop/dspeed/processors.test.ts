import { expect, it } from "vitest";
import { MODULES } from "../../../src/dsp/processors/registry.js";
import { describeNeeding } from "../../support/needs.js";
import { peerPython } from "../../support/processes.js";
import { CHAIN_CASES } from "./chain-cases.js";
import { FURTHER_CASES } from "./further-cases.js";
import { compareWithDspeed } from "./harness.js";
import { IDIOM_CASES } from "./idiom-cases.js";
import { PROCESSOR_CASES } from "./processor-cases.js";

const CASES = { ...PROCESSOR_CASES, ...FURTHER_CASES, ...CHAIN_CASES, ...IDIOM_CASES };

compareWithDspeed("processors and short chains give what dspeed gives", CASES);

describeNeeding(["python"], "dspeed's list of processors", () => {
  it("is ours, and each that can run here has a case", () => {
    const names = peerPython(["-c", "from dspeed import processors; print(*processors.__all__)"])
      .trim()
      .split(" ");
    expect([...MODULES.dspeed.keys()].sort()).toEqual(names.sort());
    const calls = JSON.stringify(Object.values(CASES).map(({ processors }) => processors));
    expect(names.filter((name) => !new RegExp(`[".]${name}\\(`).test(calls))).toEqual(["tf_model"]);
  });
});
