import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Random } from "../src/core/random.js";
import { peerProgram, root } from "../tests/support/environment.js";
import { hpgeBin, peerEnvironment } from "../tests/support/processes.js";
import { benchPath, type Figure, measureProcess, type ProcessCost } from "./support/measure.js";

const DIODE = join(root, "metadata-examples/diodes/V80020A.yaml");
const POINTS = 1_000_000;

/** Prints the best time, the sum of the distances, and the MB that one call needs beyond its result. */
const OUR_DISTANCES = `
  import { readFileSync } from "node:fs";
  import { loadDetector } from "hpge";
  import { distanceToSurface } from "hpge/geometry";
  const detector = await loadDetector(process.argv[1]);
  const all = new Float64Array(readFileSync(process.argv[2]).buffer);
  const count = all.length / 3;
  const [x, y, z] = [0, 1, 2].map((axis) => all.subarray(axis * count, (axis + 1) * count));
  distanceToSurface(detector, { x: [0], y: [0], z: [0] });
  const before = process.memoryUsage.rss();
  const distances = distanceToSurface(detector, { x, y, z });
  const extra = (process.memoryUsage.rss() - before - distances.byteLength) / 2 ** 20;
  const times = [0, 1, 2, 3, 4].map(() => {
    const start = performance.now();
    distanceToSurface(detector, { x, y, z });
    return (performance.now() - start) / 1000;
  });
  console.log(Math.min(...times), distances.reduce((sum, distance) => sum + distance), extra);
`;

function runPeer(script: string, ...args: string[]): ProcessCost {
  return measureProcess(peerProgram("python"), [join(root, "bench/peers", script), ...args], {
    env: peerEnvironment(),
  });
}

function distanceFigures(): Figure[] {
  const random = new Random(1);
  const file = benchPath("points.f64");
  const coordinate = (_: unknown, i: number): number =>
    i < 2 * POINTS ? random.uniform(-42, 42) : random.uniform(-3, 87);
  writeFileSync(file, Float64Array.from({ length: 3 * POINTS }, coordinate));
  const ours = measureProcess(process.execPath, ["--input-type=module", "-e", OUR_DISTANCES, DIODE, file], {
    cwd: root,
  });
  const peer = runPeer("pygeom_distance.py", DIODE, file);
  rmSync(file);
  const [[seconds, sum, extra], [peerSeconds, peerSum]] = [ours, peer].map(({ stdout }) =>
    stdout.split(" ").map(Number),
  );
  if (!(Math.abs(sum / peerSum - 1) < 1e-9))
    throw new Error(`The distances sum to ${sum}, the peer's to ${peerSum}.`);
  return [
    {
      name: "signed distance, a million points, against legend-pygeom-hpges",
      ...{ value: peerSeconds / seconds, unit: "×", atLeast: 30 },
      detail: `${(1000 * seconds).toFixed(1)} ms against ${peerSeconds.toFixed(2)} s`,
    },
    {
      name: "signed distance, memory beyond the points and the result",
      ...{ value: Math.max(0, extra), unit: "MB", atMost: 10 },
      detail: `whole process ${ours.peakMegabytes.toFixed(0)} MB against ${peer.peakMegabytes.toFixed(0)} MB`,
    },
  ];
}

function buildFigure(): Figure {
  const output = benchPath("detector.gdml");
  const fastest = (repeats: number, run: () => ProcessCost): ProcessCost =>
    Array.from({ length: repeats }, run).sort((a, b) => a.seconds - b.seconds)[0];
  const ours = fastest(5, () => measureProcess(process.execPath, [hpgeBin, "build", DIODE, "-wo", output]));
  const peer = fastest(2, () => runPeer("pygeom_build.py", DIODE, output));
  rmSync(output);
  const describe = ({ seconds, cpuSeconds }: ProcessCost): string =>
    `${seconds.toFixed(2)} s (CPU ${cpuSeconds.toFixed(2)} s)`;
  return {
    name: "hpge build, one detector, whole process, against legend-pygeom-hpges",
    ...{ value: peer.seconds / ours.seconds, unit: "×", atLeast: 10 },
    detail: `${describe(ours)} against ${describe(peer)}`,
  };
}

export async function measure(): Promise<Figure[]> {
  return [...distanceFigures(), buildFigure()];
}
