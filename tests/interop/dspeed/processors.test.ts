import { CHAIN_CASES } from "./chain-cases.js";
import { compareWithDspeed } from "./harness.js";
import { PROCESSOR_CASES } from "./processor-cases.js";

compareWithDspeed("processors and short chains give what dspeed gives", {
  ...PROCESSOR_CASES,
  ...CHAIN_CASES,
});
