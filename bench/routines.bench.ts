import { rmSync } from "node:fs";
import { hpgeBin } from "../tests/support/processes.js";
import { benchPath, type Figure, measureProcess, type ProcessCost } from "./support/measure.js";

// LegendDSP.jl needs Julia, so these figures stand alone.
const EVENTS = 20_000;
// `sipm` reads the same germanium waveforms. Their noise sets off about 600 triggers in each, and its time grows with
// that number.
const ROUTINES = ["icpc", "pulser", "sipm", "decay-time"];

function hpge(...args: string[]): ProcessCost {
  return measureProcess(process.execPath, [hpgeBin, ...args, "--overwrite"]);
}

export async function measure(): Promise<Figure[]> {
  const files = ["routines-raw.lh5", "routines-dsp.lh5", "routines-parameters.json"].map(benchPath);
  const [raw, output, parameters] = files;
  try {
    hpge("simulate", "example:icpc", "--events", String(EVENTS), "-o", raw);
    const optimized = hpge("dsp", "optimize", raw, "-o", parameters, "--threads", "2");
    const figures: Figure[] = [
      {
        name: `hpge dsp optimize, ${EVENTS} waveforms, two threads`,
        value: optimized.seconds,
        unit: "s",
        detail: `${Math.round(optimized.peakMegabytes)} MB`,
      },
    ];
    const run = (routine: string, ...flags: string[]): ProcessCost =>
      hpge("dsp", raw, "-o", output, "--routine", routine, "-D", parameters, ...flags);
    for (const routine of ROUTINES) {
      const [start, whole] = [run(routine, "-n", "1"), run(routine, "--threads", "1")];
      const each = (key: "seconds" | "cpuSeconds"): number => (1e6 * (whole[key] - start[key])) / EVENTS;
      figures.push({
        name: `${routine}, file to file, 8192 samples, one thread, start-up subtracted`,
        value: each("seconds"),
        unit: "µs a waveform",
        atMost: routine === "icpc" ? 500 : undefined,
        detail: `${Math.round(1e6 / each("seconds"))} waveforms/s; ${Math.round(each("cpuSeconds"))} µs of CPU`,
      });
    }
    const { seconds, peakMegabytes } = run("icpc", "--threads", "2");
    const detail = `${Math.round(EVENTS / seconds)} waveforms/s as a whole process`;
    return [
      ...figures,
      { name: "icpc, two threads, memory", value: peakMegabytes, unit: "MB", atMost: 500, detail },
    ];
  } finally {
    for (const file of files) rmSync(file, { force: true });
  }
}
