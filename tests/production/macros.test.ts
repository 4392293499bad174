import { execFileSync } from "node:child_process";
import { readFileSync, statSync, utimesSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { HpgeError } from "../../src/core/errors.js";
import { loadSimulations, type Simulation } from "../../src/production/config/simconfig.js";
import { macroMaker, writeMacro } from "../../src/production/macros/macro.js";
import { fillTemplate } from "../../src/production/macros/template.js";
import { fillCommand } from "../../src/production/simulation/shell.js";
import { scratchFolder } from "../support/scratch.js";
import { makeProduction, RAW, VER } from "./support.js";

const scratch = scratchFolder();
const numRuns = Number(process.env.HPGE_FUZZ_RUNS ?? 300);
let made = 0;

function simulation(entry: object, files = {}) {
  const production = makeProduction(scratch(`p${made++}`), undefined, {
    [`${RAW}/simconfig.yaml`]: { a: { primaries_per_job: 10, number_of_jobs: 2, ...entry } },
    [`${RAW}/generators.yaml`]: { line: ["/RMG/Generator/Select GPS", "/gps/energy {ENERGY}"] },
    [`${VER}/simconfig.yaml`]: { v: { region: "bulk" } },
    ...files,
  });
  return [production, loadSimulations(production).raw.get("a") as Simulation] as const;
}

const commands = (entry: object, files = {}, job = 0) =>
  macroMaker(...simulation(entry, files))(job)
    .text.split("\n")
    .filter((line) => line.startsWith("/"));

describe("macros", () => {
  it("fill the remage template in the order remage needs", () => {
    const entry = {
      generator: "~defines:line",
      vertices: "v",
      macro_substitutions: { ENERGY: "1\u00a0MeV" },
    };
    expect(commands(entry, {}, 1)).toEqual([
      expect.stringMatching(/^\/RMG\/Manager\/Randomization\/Seed \d+$/),
      "/RMG/Geometry/RegisterDetectorsFromGDML Germanium",
      "/RMG/Output/NtupleUseVolumeName true",
      "/run/initialize",
      "/RMG/Output/Germanium/StoreTrackID true",
      "/RMG/Generator/Select GPS",
      "/gps/energy 1 MeV",
      "/RMG/Generator/Confine FromFile",
      "/RMG/Generator/Confinement/FromFile/FileName generated/tier/ver/a/test-a-job_0001-tier_ver.lh5",
      "/run/beamOn 10",
    ]);
  });

  it("confine to the surfaces of volumes", () => {
    const confinement = ["~volumes.surface:V.*$", "~volumes.surface:B[0-9]{5}A"];
    expect(commands({ generator: "/gps/x", confinement }).slice(6, -1)).toEqual([
      "/RMG/Generator/Confine Volume",
      "/RMG/Generator/Confinement/SampleOnSurface true",
      "/RMG/Generator/Confinement/SurfaceSampleMaxIntersections 100",
      "/RMG/Generator/Confinement/Physical/AddVolume V.*$",
      "/RMG/Generator/Confinement/Physical/AddVolume B[0-9]{5}A",
    ]);
  });

  it("take a generator's positions from its file, unless they are confined", () => {
    const files = { [`${VER}/simconfig.yaml`]: { v: { command: "generate {output}" } } };
    const positions = "/RMG/Generator/FromFile/IncludePosition true";
    expect(commands({ generator: "~vertices:v" }, files).slice(5, -1)).toEqual([
      "/RMG/Generator/Select FromFile",
      positions,
      "/RMG/Generator/FromFile/FileName generated/tier/ver/a/test-a-job_0000-tier_ver.lh5",
    ]);
    expect(commands({ generator: "~vertices:v", confinement: "/a" }, files)).not.toContain(positions);
  });

  it("take further keys as variables, and leave comments and Geant4's aliases alone", () => {
    const template =
      "/control/alias n 3\r\n/a $ISOTOPE {n} # $NOTHING\r\n$EXTRA\r\n/run/beamOn $NUMBER_OF_PRIMARIES";
    const entry = { template: "$_/old.mac", isotope: "19 42", extra: ["/b", "/c $$5"] };
    expect(commands(entry, { [`${RAW}/old.mac`]: template })).toEqual([
      "/control/alias n 3",
      "/a 19 42 {n} # $NOTHING",
      "/b",
      "/c $5",
      "/run/beamOn 10",
    ]);
  });

  it.each([
    [{ generator: "~defines:line" }, /\{ENERGY\} has no value/],
    [{ generator: "~defines:lin" }, /Did you mean "line"/],
    [{ generator: "~vertices:v" }, /gives positions, but no particles/],
    [{ generator: "$GENERATOR" }, /defined by itself/],
    [{ generator: "/a", confinement: "~function:os.system('x')" }, /not a known reference/],
  ])("refuse %j", (entry, message) => {
    expect(() => commands(entry)).toThrow(message);
  });

  it("refuse variables that multiply without end", () => {
    const nested = new Map(Array.from({ length: 40 }, (_, i) => [`V${i}`, `$V${i + 1} $V${i + 1}`]));
    const literal = new Map([["V40", "x".repeat(100)]]);
    expect(() => fillTemplate("$V0", { nested, literal }, "t.mac")).toThrow(/exceed the limit/);
  });

  it("are the same when jobs are added, and are then not written again", async () => {
    const output = scratch("a.mac");
    await writeMacro(...simulation({ generator: "/a" }), 1, output, {});
    utimesSync(output, 1, 1);
    await writeMacro(...simulation({ generator: "/a", number_of_jobs: 5 }), 1, output, {});
    expect(statSync(output).mtimeMs).toBe(1000);
    await writeMacro(...simulation({ generator: "/b" }), 1, output, { overwrite: true });
    expect(readFileSync(output, "utf8")).toContain("\n/b\n");
  });
});

describe("commands", () => {
  it("pass any text through bash unchanged, however the placeholder is quoted", () => {
    const text = fc.string({ unit: fc.constantFrom(..."a '\"$`\\\n;&*{}!#~=é"), maxLength: 10 });
    const values = fc.sample(text, { seed: 1, numRuns: 100 });
    const script = values.map((value) =>
      fillCommand(
        `printf '%s\\0' {x} "<{x}>" '\\{x}' $_`,
        new Map(Object.entries({ x: value, $_: value })),
        {},
      ),
    );
    const printed = execFileSync("bash", ["-c", script.join("\n")], { encoding: "utf8" });
    expect(printed).toBe(values.map((value) => `${value}\0<${value}>\0\\${value}\0${value}\0`).join(""));
  });

  it("keep the shell's own variables and doubled braces", () => {
    expect(fillCommand("awk '{{print}}' $HOME/$_x", new Map(), {})).toBe("awk '{print}' $HOME/$_x");
    expect(() => fillCommand("sim {ouput}", new Map([["output", "o"]]), {})).toThrow(/Did you mean "output"/);
  });
});

it("templates and commands of any text are filled or refused", () => {
  const text = fc.string({ unit: fc.constantFrom(..."$${}{}AB_#'\"\\ \n"), maxLength: 30 });
  const check = (template: string, a: string, b: string) => {
    const nested = new Map(Object.entries({ A: a, B: b }));
    for (const fill of [
      () => fillTemplate(template, { nested, literal: new Map() }, "t"),
      () => fillCommand(template, nested, {}),
    ]) {
      try {
        expect(fill()).toBeDefined();
      } catch (error) {
        expect(error).toBeInstanceOf(HpgeError);
      }
    }
  };
  fc.assert(fc.property(text, text, text, check), { seed: 1, numRuns });
});
