import { readFileSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { HpgeError } from "../../src/core/errors.js";
import type { Lgdo } from "../../src/lh5/containers/lgdo.js";
import { NdArray } from "../../src/lh5/containers/nd-array.js";
import { Scalar } from "../../src/lh5/containers/scalar.js";
import { Table } from "../../src/lh5/containers/table.js";
import { VectorOfVectors } from "../../src/lh5/containers/vector-of-vectors.js";
import { withStore } from "../../src/lh5/node/open.js";
import { saveStore } from "../../src/lh5/node/save.js";
import { buildHit, readDeposits } from "../../src/production/index.js";
import { longTest } from "../support/needs.js";
import { scratchFolder } from "../support/scratch.js";
import { collect, writeFiles } from "./support.js";

const scratch = scratchFolder();
const numRuns = Number(process.env.HPGE_FUZZ_RUNS ?? 40);
let made = 0;

const numbers = (...values: number[]) => new NdArray(Float64Array.from(values));
const jagged = (...values: number[]) =>
  new VectorOfVectors(numbers(...values), Uint32Array.of(values.length));

async function fileOf(objects: Record<string, Lgdo | undefined>): Promise<string> {
  const path = scratch(`steps${made++}.lh5`);
  await saveStore(path, {}, (store) => {
    for (const [name, object] of Object.entries(objects)) if (object) store.write(name, object);
  });
  return path;
}

const STEPS = {
  evtid: numbers(3),
  particle: jagged(11, 11),
  edep: jagged(100, 200),
  time: jagged(0, 1),
  xloc: jagged(0.52, 0.52),
  yloc: jagged(0, 0),
  zloc: jagged(0.02, 0.03),
};
const GERMANIUM = { ...STEPS, dist_to_surf: jagged(0.01, 0.01) };

/** What remage writes beside its steps, for two crystals. */
const frame = (root = "") => ({
  [`${root}/vtx`]: new Table({ evtid: numbers(0, 1, 2, 3, 4) }),
  ...Object.fromEntries(
    Object.entries({ V: [0.5, 0, 0], B: [-0.5, 0, 0] }).flatMap(([name, origin]) =>
      origin.map((value, axis) => [`${root}/detector_origins/${name}/${"xyz"[axis]}loc`, new Scalar(value)]),
    ),
  ),
});

async function hitsOf(file: string, settings = {}) {
  const output = scratch(`hit${made++}.lh5`);
  const { primaries } = await buildHit(file, output, { settings, threads: 1 });
  const energies = await withStore(output, "r", (store) =>
    store.find("hit/*/energy").map((path) => [path.split("/")[1], [...store.array(path).read().numbers()]]),
  );
  return { primaries, ...Object.fromEntries(energies) };
}

describe("remage's output", () => {
  it.each([
    ["no table", {}],
    ["only a scintillator's", { "stp/lar": new Table(STEPS) }],
    ["only a calorimeter's", { "stp/cal": new Table({ evtid: numbers(3), edep: numbers(5) }) }],
  ])("with %s has no hits, but its primaries", async (_, tables) => {
    expect(await hitsOf(await fileOf({ ...frame(), ...tables }))).toEqual({ primaries: 5 });
  });

  it("is found in the group that --output-group named", async () => {
    const one = { ...frame("run1"), "run1/stp/V": new Table(GERMANIUM), "run1/stp/lar": new Table(STEPS) };
    expect(await hitsOf(await fileOf(one))).toEqual({ primaries: 5, V: [300] });
    await expect(hitsOf(await fileOf({ ...one, ...frame("run2") }))).rejects.toThrow(/several outputs/);
  });

  it("gives a table that is named after its uid the origin of its volume", async () => {
    const file = await fileOf({ ...frame(), "stp/det001": new Table(GERMANIUM) });
    const [block] = await collect(readDeposits(file, { detectorName: "V" }));
    expect([...block.x]).toEqual([20, 20]);
    writeFiles(scratch(), {
      "array.yaml": { strings: [{ detectors: [{ detector: "example:icpc", name: "V" }] }] },
    });
    const settings = { array: scratch("array.yaml"), hit: { pulses: false } };
    expect(await hitsOf(file, settings)).toEqual({ primaries: 5, V: [300] });
  });

  it("is refused as Geant4's plain HDF5", async () => {
    const file = await fileOf({ ...frame(), "stp/V/edep_in_keV/pages": numbers(1) });
    await expect(hitsOf(file)).rejects.toThrow(/remage-to-lh5/);
  });
});

const G4SIMPLE = {
  nEvents: [50, 50, 50],
  event: [7, 7, 7],
  Edep: [0, 0.5, 0.25],
  x: [1, 2, 3],
  y: [0, 0, 0],
  z: [9, 9, 9],
  volID: [0, 1, 1],
  iRep: [0, 0, 1],
};
const g4simplePages = () =>
  Object.fromEntries(
    Object.entries(G4SIMPLE).map(([name, values]) => [
      `default_ntuples/g4sntuple/${name}/pages`,
      numbers(...values),
    ]),
  );

it("g4simple's replicas are detectors of their own, as HDF5 and as CSV", async () => {
  const header = Object.keys(G4SIMPLE).map((name) => `#column double ${name}`);
  const rows = [0, 1, 2].map((row) => Object.values(G4SIMPLE).map((column) => column[row]));
  writeFiles(scratch(), { "g4.csv": [...header, ...rows].join("\n") });
  const hits = { vol1_rep0: [500], vol1_rep1: [250] };
  expect(await hitsOf(await fileOf(g4simplePages()))).toEqual({ primaries: 50, ...hits });
  expect(await hitsOf(scratch("g4.csv"))).toMatchObject(hits);
});

describe("HDF5 files of steps are read or refused", () => {
  const remage = () => ({
    ...frame(),
    number_of_simulated_events: new Scalar(5),
    "stp/V": new Table(GERMANIUM),
  });

  async function expectReadOrRefused(file: string) {
    const blocks = await collect(readDeposits(file, { volume: "vol1_rep0" }))
      .catch((error) =>
        /no steps lie/.test(error.message) ? collect(readDeposits(file)) : Promise.reject(error),
      )
      .catch((error) => error);
    if (!Array.isArray(blocks)) return expect(blocks, blocks.stack).toBeInstanceOf(HpgeError);
    for (const column of Object.values<Float64Array>(blocks[0]))
      expect(column.every(Number.isFinite)).toBe(true);
  }

  longTest("whatever stands in the place of an object", async () => {
    const odd = fc.constantFrom<() => Lgdo | undefined>(
      () => undefined,
      () => new Scalar("text"),
      () => new Scalar(Number.NaN),
      () => numbers(),
      () => numbers(-1),
      () => numbers(Number.NaN),
      () => numbers(1, Infinity, 1e300),
      () => new NdArray(Float64Array.of(1), { units: "furlong" }),
      () => new NdArray(["a"], { dtype: "string" }),
      () => new NdArray(["a", "b", "c"], { dtype: "string" }),
      () => new NdArray(new Float64Array(6), { shape: [3, 2] }),
      () => new NdArray(new Float64Array(2), { shape: [1, 2] }),
      () => new NdArray(BigInt64Array.of(2n ** 62n)),
      () => jagged(),
      () => jagged(1, 2, 3),
      () => jagged(Number.NaN, -1),
      () => new VectorOfVectors(jagged(1, 2), Uint32Array.of(1)),
      () => new Table({ a: numbers(1) }),
    );
    const columns = [...Object.keys(GERMANIUM), "det_uid", "trackid"].map((name) => `stp/V/${name}`);
    const places = fc.constantFrom(
      ...[...Object.keys(remage()), ...columns].map((path) => [remage, path] as const),
      ...Object.keys(g4simplePages()).map((path) => [g4simplePages, path] as const),
    );
    const check = async ([make, path]: readonly [() => object, string], object: () => Lgdo | undefined) => {
      const [put, column] = [object(), /^stp\/V\/(.*)/.exec(path)?.[1]];
      let objects: object = { ...make(), [path]: put };
      if (column) {
        const kept = Object.entries({ ...GERMANIUM, [column]: put }).filter(([, value]) => value);
        const fits = !put || ("length" in put && put.length === 1);
        const loose = Object.fromEntries(kept.map(([name, value]) => [`stp/V/${name}`, value]));
        objects = { ...frame(), ...(fits ? { "stp/V": new Table(kept as never) } : loose) };
      }
      await expectReadOrRefused(await fileOf(objects as never));
    };
    const examples: Parameters<typeof check>[] = [
      [[remage, "stp/V/xloc"], () => new NdArray(new Float64Array(2), { shape: [1, 2] })],
      [[remage, "/detector_origins/V/yloc"], () => new Scalar("text")],
    ];
    await fc.assert(fc.asyncProperty(places, odd, check), { seed: 1, numRuns, examples: examples as never });
  });

  it("after damage to their bytes", async () => {
    const samples = [readFileSync(await fileOf(remage())), readFileSync(await fileOf(g4simplePages()))];
    const edits = fc.array(fc.tuple(fc.noBias(fc.nat()), fc.nat(255)), { minLength: 1, maxLength: 3 });
    // Most of a small file is padding.
    const used = samples.map((bytes) => [...bytes.keys()].filter((at) => bytes[at] || bytes[at - 1]));
    const check = async (which: number, changes: [number, number][]) => {
      const bytes = Buffer.from(samples[which]);
      for (const [at, value] of changes) bytes[used[which][at % used[which].length]] = value;
      writeFileSync(scratch("damaged.lh5"), bytes);
      await expectReadOrRefused(scratch("damaged.lh5"));
    };
    await fc.assert(fc.asyncProperty(fc.nat(1), edits, check), { seed: 1, numRuns, endOnFailure: true });
  });
});
