import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, it } from "vitest";
import { Random } from "../../src/core/random.js";
import { toGdml } from "../../src/export/index.js";
import { type Detector, isInside, type Placement, toWorldFrame } from "../../src/geometry/index.js";
import { loadDetector } from "../../src/jobs/detector/load-detector.js";
import {
  build,
  icpc,
  type Loose,
  oddDetectors,
  PEER_KINDS,
  pointsAround,
  randomDiode,
  relativeError,
} from "../geometry/shapes.js";
import { peerProgram, root, sharedData } from "../support/environment.js";
import { describeNeeding } from "../support/needs.js";
import { peerEnvironment, python } from "../support/processes.js";
import { scratchFolder } from "../support/scratch.js";

const REAL_FILES = [
  "metadata/special/V02160A.json",
  "metadata/special/P00664B.json",
  "siggen/50372.config",
  "siggen/example.config",
];

/** What Geant4 makes of a file, which it must load without a complaint. */
function inGeant4(file: string, points: object[]): Loose {
  const { status, stdout, stderr } = spawnSync(
    peerProgram("python"),
    [join(root, "tests/interop/geant4_gdml.py")],
    {
      input: JSON.stringify({ file, points }),
      env: peerEnvironment(),
      encoding: "utf8",
      maxBuffer: 2 ** 26,
    },
  );
  const lines = stdout.split("\n");
  const log = stderr + lines.filter((line) => !line.startsWith("{")).join("\n");
  expect(log).not.toMatch(/warning|exception|error|overlap/i);
  expect(status).toBe(0);
  return JSON.parse(lines.find((line) => line.startsWith("{")) ?? "");
}

describeNeeding(["python", "data"], "GDML in its readers", () => {
  const scratch = scratchFolder();
  const file = scratch("all.gdml");
  const random = new Random(11);
  let placements: Placement[];

  beforeAll(async () => {
    const enriched = (name: string, enrichment: number) =>
      build({ ...icpc({}, name), production: { enrichment } });
    const detectors: Detector[] = [
      ...PEER_KINDS.map((kind) => build(randomDiode(kind, random))),
      ...oddDetectors(),
      ...(await Promise.all(REAL_FILES.map((path) => loadDetector(sharedData(path))))),
      enriched("world", 0.8761),
      enriched(`a <b> &amp; "c" &é`, 0.8764),
      enriched("pure", 1),
    ];
    placements = detectors.map((detector, index) => ({
      detector,
      uid: 100 + index,
      position: [110 * (index % 5), 110 * Math.floor(index / 5), 7 * index],
      rotation: index % 3 === 0 ? 0 : 25 * index,
      flipped: index % 2 === 1,
    }));
    writeFileSync(file, toGdml({ medium: "argon", placements }));
  });

  it("loads in Geant4 without warnings or overlaps, and Inside agrees", () => {
    const local = placements.map(({ detector }) => pointsAround(detector, 4000, random, 2));
    const points = local.map((inFrame, index) => {
      const { x, y, z } = toWorldFrame(placements[index], inFrame);
      return { x: [...x], y: [...y], z: [...z] };
    });
    const { volumes, medium } = inGeant4(file, points);
    expect(medium).toBeCloseTo(1.396, 9);
    for (const [index, { detector }] of placements.entries()) {
      const { names, copyNumber, overlaps, density, isotopes, inside } = volumes[index];
      expect({ names, copyNumber, overlaps }).toEqual({
        names: [detector.name, detector.name],
        copyNumber: 0,
        overlaps: false,
      });
      expect(relativeError(density, detector.density)).toBeLessThan(1e-12);
      expect(isotopes).toEqual(
        detector.description.siggen ? [70, 72, 73, 74, 76] : detector.name === "pure" ? [76] : [74, 76],
      );
      expect(inside, detector.name).toEqual([...isInside(detector, local[index])]);
    }
  });

  it("loads in vacuum too, with a name that Geant4 would cut", () => {
    const alone = scratch("alone.gdml");
    writeFileSync(alone, toGdml(build(icpc({}, "icpc_80x80"))));
    const { volumes, medium } = inGeant4(alone, [{ x: [20], y: [0], z: [20] }]);
    expect(relativeError(medium, 1e-25)).toBeLessThan(1e-12);
    expect(volumes[0]).toMatchObject({ names: ["icpc_80X80", "icpc_80X80"], inside: [1] });
  });

  it("gives pyg4ometry and pygeomtools its detectors, metadata and colours", () => {
    const { detectors, rebuiltMass } = python("tests/interop/pygeom_gdml.py", { file, rebuild: "V07646A" });
    expect(Object.keys(detectors)).toHaveLength(placements.length);
    for (const { detector, uid } of placements) {
      const read: Loose = detectors[detector.name];
      expect([read.type, read.uid, read.colour.length, read.density]).toEqual([
        "germanium",
        uid,
        4,
        detector.density,
      ]);
      if (!detector.description.siggen) expect(read.metadata).toEqual(detector.metadata);
      if (detector.name === "V07646A") expect(relativeError(rebuiltMass, detector.mass)).toBeLessThan(1e-12);
    }
  });
});
