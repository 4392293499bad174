import { execFileSync, spawn, spawnSync } from "node:child_process";
import { copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, it } from "vitest";
import { readCsvColumns } from "../../src/core/node/csv-table.js";
import { root } from "../support/environment.js";
import { longTest } from "../support/needs.js";
import { hpgeBin } from "../support/processes.js";
import { scratchFolder } from "../support/scratch.js";

const scratch = scratchFolder();

const COPIED = {
  "diode.yaml": "metadata-examples/diodes/B80010A.yaml",
  "crystal.yaml": "metadata-examples/crystals/B80010.yaml",
  "bege.config": "tests/references/siggen/bege.config",
  "a_raw.lh5": "tests/fixtures/raw-v1.lh5",
  "b_raw.lh5": "tests/fixtures/raw-v1.lh5",
};
const WRITTEN = {
  "array.yaml": 'strings: [{detectors: ["example:ppc", diode.yaml]}]',
  "production.yaml": "{experiment: test, array: array.yaml, hit: {pulses: false}}",
  "electronics.yaml": "{samples: 512, trigger_in_samples: 200}",
  "steps.csv": "event,x_in_mm,y_in_mm,z_in_mm,energy_in_keV\n0,10,0,10,1000\n",
  "steps.hits": "0 1 1\n1 0 1 1000 0 22 1 0 crystal\n",
  "ntuple.csv": "#column int event\n#column double energy_in_keV\n0,1000\n",
  "chain.json": '{"outputs": ["y"], "processors": {"y": "baseline + db.x"}}',
  "database.json": '{"V80020A": {"x": -Infinity}}',
};

beforeAll(() => {
  for (const [name, source] of Object.entries(COPIED)) copyFileSync(join(root, source), scratch(name));
  for (const [name, text] of Object.entries(WRITTEN)) writeFileSync(scratch(name), text);
});

function bash(script: string) {
  const withHpge = `hpge() { timeout 100 "$0" "$HPGE" "$@"; }; ${script}`;
  const { status, stdout, stderr } = spawnSync("bash", ["-c", withHpge, process.execPath], {
    cwd: scratch(),
    env: { ...process.env, HPGE: hpgeBin },
    encoding: "utf8",
  });
  return { status, stdout, errors: stderr.match(/^(internal )?error: .*/gm) ?? [] };
}

// Each of these commands reads an input that is marked with @ more than once.
longTest.each([
  "validate @diode.yaml @bege.config @array.yaml --crystal @crystal.yaml",
  "info @array.yaml --csv",
  "field @diode.yaml --crystal @crystal.yaml --accuracy draft --uncertainty impurity_scale=5%",
  "view @diode.yaml --crystal @crystal.yaml --accuracy draft -w -o page.html",
  "dsp a_raw.lh5 b_raw.lh5 -c @chain.json -D @database.json -w && hpge lh5 show b_dsp.lh5 V80020A/dsp",
  "flow hit @steps.csv --config @production.yaml -w -o hit.lh5 && hpge lh5 ls hit.lh5",
])("pipes give what files give: %s", (command) => {
  const fromFiles = bash(`hpge ${command.replaceAll("@", "")}`);
  expect(fromFiles).toMatchObject({ status: 0, errors: [] });
  expect(bash(`hpge ${command.replace(/@(\S+)/g, "<(cat $1)")}`)).toEqual(fromFiles);
});

longTest.each([
  ["hpge flow hit <(cat ntuple.csv) -o out.lh5", /Give any other format as a file/],
  ["hpge field /dev/stdin --probe /dev/stdin < <(cat diode.yaml)", /would have to be read twice/],
  [
    "mkfifo pipe.hits; cat steps.hits > pipe.hits & hpge simulate example:bege --deposits pipe.hits -o out.lh5",
    /would have to be read twice/,
  ],
])("a pipe that cannot serve is refused: %s", (script, message) => {
  expect(bash(script)).toMatchObject({ status: 1, errors: [expect.stringMatching(message)] });
});

it("a table is read alike however slowly its pipe is written", async () => {
  const pipe = scratch("slow.csv");
  execFileSync("mkfifo", [pipe]);
  // The title comes alone, and only the last row shows that the comma is the decimal mark.
  const pieces = ["A title\n", "a;b\n1,250;2\n", "3,5;4\n"];
  spawn("sh", ["-c", 'for piece; do printf %s "$piece"; sleep 0.05; done > "$0"', pipe, ...pieces]);
  const values = [];
  for await (const { columns } of readCsvColumns(pipe, ["a", "b"])) values.push(...columns.a);
  expect(values).toEqual([1.25, 3.5]);
});
