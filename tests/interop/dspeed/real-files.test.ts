import { beforeAll, expect, it } from "vitest";
import type { Block } from "../../../src/dsp/block.js";
import { processFile } from "../../../src/index.js";
import { BlockReader } from "../../../src/jobs/dsp/block-reader.js";
import { withStore } from "../../../src/lh5/node/open.js";
import { sharedData } from "../../support/environment.js";
import { describeNeeding } from "../../support/needs.js";
import { python } from "../../support/processes.js";
import { scratchFolder } from "../../support/scratch.js";

const CHAINS = [
  "icpc-dsp-config.json",
  "icpc-dsp-config-yaml.yaml",
  "sipm-dsp-config.json",
  "numpy-parsing.json",
];
const PAIRS = [
  ...[
    "LDQTA_r117_20200110T105115Z_cal_geds_raw.lh5",
    "l200-p03-r001-cal-20230318T012144Z-tier_raw.lh5",
    "l200-p03-r001-phy-20230322T160139Z-tier_raw.lh5",
  ].flatMap((raw) => CHAINS.map((chain) => [raw, chain])),
  ["l200-p14-r004-cal-20250606T010224Z-tier_raw.lh5", "l200-icpc-production.yaml"],
];
// One unit in the last place of a float32 at the baseline of these traces, some 15,000 counts.
const TRACE_ROUNDING = 2 ** -10;

function readTable(file: string, path: string): Promise<Block> {
  return withStore(file, "r", (store) => {
    const reader = new BlockReader(store.table(path));
    return reader.read(0, reader.rows, Object.keys(reader.layout().columns));
  });
}

function expectAgreement(ours: Block, theirs: Block, path: string) {
  expect(Object.keys(ours.columns).sort()).toEqual(Object.keys(theirs.columns).sort());
  for (const [name, { values, ...layout }] of Object.entries(theirs.columns)) {
    const { values: found, ...foundLayout } = ours.columns[name];
    expect([name, found.constructor, found.length, foundLayout]).toEqual([
      name,
      values.constructor,
      values.length,
      layout,
    ]);
    // Times must fall on the same sample; interpolated ones within a thousandth of it.
    const isTime = /^(tp_|aoe_t|trigger_pos)/.test(name);
    for (const [i, expected] of Array.from(values as Float64Array, Number).entries()) {
      const allowed = isTime
        ? 0.016
        : Math.max(1e-4 * Math.abs(expected), name.includes("slope") ? 0 : TRACE_ROUNDING);
      if (Object.is(found[i], expected) || Math.abs(Number(found[i]) - expected) <= allowed) continue;
      expect.soft(found[i], `${path}/${name}[${i}]`).toBe(expected);
    }
  }
}

describeNeeding(["python", "data"], "the published chains give dspeed's tables on measured waveforms", () => {
  const scratch = scratchFolder();
  const runs = PAIRS.map(([raw, chain], index) => [
    sharedData("lh5", raw),
    sharedData("dsp", chain),
    scratch(`${index}.lh5`),
  ]);
  beforeAll(() => void python("tests/interop/dspeed/build_files.py", runs), 900_000);

  it.each(PAIRS.map((pair, index) => [...pair, index] as const))(
    "%s with %s",
    async (_, __, index) => {
      const [raw, chain, reference] = runs[Number(index)];
      const output = scratch("ours.lh5");
      const paths = (await processFile(raw, output, { chain, overwrite: true })).map(({ path }) => path);
      expect(paths).toEqual(
        await withStore(reference, "r", (store) => [...store.find("*/dsp"), ...store.find("dsp/*")]),
      );
      for (const path of paths)
        expectAgreement(await readTable(output, path), await readTable(reference, path), path);
    },
    120_000,
  );
});
