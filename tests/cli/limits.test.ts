import { spawnSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { beforeAll, expect } from "vitest";
import { LIMITS } from "../../src/core/limits.js";
import { longTest } from "../support/needs.js";
import { hpgeBin, hpgeOk } from "../support/processes.js";
import { scratchFolder } from "../support/scratch.js";

const scratch = scratchFolder();
const count = (length: number) => [...Array(length).keys()];

const zigzag = (points: number) => ({
  name: "X00000A",
  type: "custom",
  geometry: {
    profile: {
      r_in_mm: [0, ...count(points).map((i) => 30 + (i % 2)), 0],
      z_in_mm: [0, ...count(points), points - 1],
      surfaces: ["pplus", ...count(points).map(() => "nplus")],
    },
  },
});
const chainOf = (entries: number) => ({
  outputs: [`v${entries}`],
  processors: Object.fromEntries(count(entries).map((i) => [`v${i + 1}`, i ? `v${i} + 1` : "baseline + 1"])),
});
const laughs = count(12).map((i) => `a${i}: &a${i} [${Array(8).fill(i ? `*a${i - 1}` : "x")}]`);

const FILES = {
  "large.yaml": "#".repeat(LIMITS.textFileBytes + 1),
  "deep.json": "[".repeat(1e6),
  "deep.yaml": "{a: ".repeat(1e6),
  "laughs.yaml": laughs.join("\n"),
  "points.json": JSON.stringify(zigzag(100_000)),
  "line.csv": `event,x_in_mm,y_in_mm,z_in_mm,energy_in_keV\n${"1".repeat(2e7)}`,
  "long-chain.json": JSON.stringify(chainOf(LIMITS.chainProcessors + 1)),
  "deep-chain.json": JSON.stringify(chainOf(LIMITS.chainProcessors)),
  "wide-chain.json": JSON.stringify({ outputs: ["w"], processors: { w: "windower(waveform, 0, w(1e9))" } }),
  "daq.yaml": "samples: 1000000000",
};

beforeAll(() => {
  for (const [name, text] of Object.entries(FILES)) writeFileSync(scratch(name), text);
  hpgeOk(["field", "example:ppc", "--accuracy", "draft", "-o", scratch("field.lh5")]);
  hpgeOk(["simulate", scratch("field.lh5"), "--events", "2", "-o", scratch("raw.lh5")]);
});

/** Runs a command that the system ends if it takes 1 GB of memory or 20 s of CPU time. */
const capped = (command: string) =>
  spawnSync(
    "bash",
    [
      "-c",
      'ulimit -d 1000000; ulimit -t 20; exec "$@"',
      "-",
      process.execPath,
      hpgeBin,
      ...command.split(" "),
    ],
    { cwd: scratch(""), encoding: "utf8" },
  );

longTest.each<[string, keyof typeof LIMITS]>([
  ["info large.yaml", "textFileBytes"],
  ["info deep.json", "nestingDepth"],
  ["info deep.yaml", "nestingDepth"],
  ["info laughs.yaml", "yamlAliases"],
  ["info points.json", "profilePoints"],
  ["build example:icpc --tolerance 0.00000001 -o out.stl", "meshTriangles"],
  ["scan example:ppc --points 1e9", "biasPoints"],
  ["simulate field.lh5 --events 1e12 -o out.lh5", "events"],
  ["simulate field.lh5 --samples 1e9 -o out.lh5", "waveformSamples"],
  ["simulate field.lh5 --electronics daq.yaml -o out.lh5", "waveformSamples"],
  ["simulate field.lh5 --threads 1e6 -o out.lh5", "threads"],
  ["simulate field.lh5 --cloud carriers --carriers 1e9 -o out.lh5", "carriers"],
  ["simulate field.lh5 --deposits line.csv -o out.lh5", "textLineCharacters"],
  ["maps field.lh5 --spacing 0.01 -o out.lh5", "mapNodes"],
  ["maps field.lh5 --library --spacing 0.1 -o out.lh5", "librarySamples"],
  ["dsp raw.lh5 -c long-chain.json -o out.lh5", "chainProcessors"],
  ["dsp raw.lh5 -c deep-chain.json -o out.lh5", "chainDepth"],
  ["dsp raw.lh5 -c wide-chain.json -o out.lh5", "waveformSamples"],
  ["plot profile example:ppc --width 1e6 -o out.png", "figurePixels"],
  ["plot profile example:ppc --scale 20 -o out.png", "pngPixels"],
])("refuses hpge %s, naming the limit", (command, limit) => {
  const { status, stderr } = capped(command);
  expect([1, 2], stderr).toContain(status);
  expect(stderr).toMatch(new RegExp(`^error: .*\\b${LIMITS[limit]}\\b`, "m"));
  expect(["out.lh5", "out.stl", "out.png"].filter((name) => existsSync(scratch(name)))).toEqual([]);
});
