import { isAbsolute, join } from "node:path";
import { HpgeError } from "../../core/errors.js";
import { folderOf } from "../../core/node/pipes.js";
import { readStructured } from "../../core/node/read-structured.js";
import type { Observer } from "../../core/observer.js";
import { unitSize } from "../../core/units.js";
import { ArrayOfEqualSizedArrays, NdArray } from "../../lh5/containers/nd-array.js";
import { withStore } from "../../lh5/node/open.js";
import type { Baselines } from "../../signal/electronics/digitiser.js";
import { quietTraces } from "../../signal/electronics/quiet-traces.js";
import { checkElectronics, type Electronics } from "../../signal/electronics/settings.js";

/** Every thread holds a copy of the baselines, so only the first traces are read. */
const MOST_BASELINE_SAMPLES = 2 ** 23;

/** A JSON or YAML settings file, with the path of its baselines made usable from here. */
export function readElectronics(path: string): Partial<Electronics> {
  const settings = checkElectronics(readStructured(path), path);
  const { baselines } = settings;
  if (!baselines || isAbsolute(baselines.file)) return settings;
  return { ...settings, baselines: { ...baselines, file: join(folderOf(path), baselines.file) } };
}

/** The measured traces that the settings name, if any, without those that hold a pulse. */
export async function readBaselines(
  electronics: Electronics,
  observer: Observer,
): Promise<Baselines | undefined> {
  if (!electronics.baselines) return undefined;
  const { file, waveform } = electronics.baselines;
  const refuse = (problem: string, remedy: string): never => {
    throw new HpgeError(problem, { file, field: waveform, remedy });
  };
  const { traces, dt } = await withStore(file, "r", (store) => {
    const table = store.table(waveform);
    const values = table.get("values");
    if (table.length === 0) refuse("the table is empty", "Name one with traces.");
    const length = values.located(() => values.read({ count: 1 }).as(ArrayOfEqualSizedArrays).rowSize);
    const count = Math.min(table.length, Math.ceil(MOST_BASELINE_SAMPLES / length));
    return {
      traces: values.read({ count }).as(ArrayOfEqualSizedArrays),
      dt: table.get("dt").read({ count: 1 }).as(NdArray),
    };
  });
  const period = dt.numbers()[0] * (unitSize("time", dt.units ?? "ns") ?? Number.NaN);
  if (!(Math.abs(period / electronics.period_in_ns - 1) < 1e-6)) {
    refuse(
      `its sampling period is ${period} ns, not ${electronics.period_in_ns}`,
      "Simulate with that period.",
    );
  }
  if (traces.rowSize < electronics.samples) {
    refuse(
      `its traces have ${traces.rowSize} samples, not ${electronics.samples}`,
      "Simulate no more than those.",
    );
  }
  const baselines = quietTraces(traces.numbers(), traces.rowSize);
  const dropped = traces.length - baselines.values.length / baselines.samples;
  if (dropped === traces.length) refuse("every trace holds a pulse", "Give traces from forced triggers.");
  if (dropped > 0)
    observer.onWarning?.(
      `${file}: ${dropped} of ${traces.length} baselines hold a pulse or a tail and are not used`,
    );
  return baselines;
}
