import { checkOutput, type OutputOptions } from "../../core/node/output.js";
import { mapBlocks, type ThreadOptions } from "../../core/node/pool.js";
import type { Observer } from "../../core/observer.js";
import { provenance } from "../../core/provenance.js";
import { type AnyField, isAssemblyField } from "../../field/any-field.js";
import { NdArray } from "../../lh5/containers/nd-array.js";
import { Scalar } from "../../lh5/containers/scalar.js";
import { Struct } from "../../lh5/containers/struct.js";
import { saveStore } from "../../lh5/node/save.js";
import { alignedCurrents } from "../../signal/maps/currents.js";
import type { PulseLibrary } from "../../signal/maps/library.js";
import { type LibraryError, libraryError } from "../../signal/maps/library-error.js";
import {
  type DriftTimeMaps,
  emptyPlanes,
  finishMaps,
  type LibraryOptions,
  type MapPlan,
  planMaps,
} from "../../signal/maps/maps.js";
import { sensorOf } from "../../signal/sensor.js";
import { checkGroupName } from "../detector/group-name.js";
import { type DriftFileOption, loadDrift } from "../simulate/drift-file.js";
import { job } from "./job.js";

/** What `saveMaps` computes, and how it runs. */
export interface SaveMapsOptions
  extends Omit<LibraryOptions, "drift">,
    DriftFileOption,
    OutputOptions,
    ThreadOptions,
    Observer {
  /** Write a pulse library instead of drift times. It holds charges, as `loadPulseLibrary` needs them. */
  readonly library?: boolean;
  /** Write a library of currents, aligned at their peaks, as reboost's `maximum_current` needs them. */
  readonly currents?: boolean;
}

/** What `saveMaps` wrote. */
export interface SavedMaps {
  readonly maps: DriftTimeMaps | PulseLibrary;
  /** Present for a library that `simulateFile` can interpolate. */
  readonly libraryError?: LibraryError;
}

/** A smaller block would take less time than starting a worker. */
const NODES_PER_BLOCK = 20_000;
/** 16 MB for each plane of a library. */
const VALUES_PER_BLOCK = 2 ** 22;

async function computeMaps(
  field: AnyField,
  plan: MapPlan,
  options: SaveMapsOptions,
): Promise<SavedMaps["maps"]> {
  const { r, z } = plan.grid;
  const columnValues = z.length * (plan.sampling?.samples ?? 1);
  const size = Math.ceil(Math.min(NODES_PER_BLOCK / z.length, VALUES_PER_BLOCK / columnValues));
  const blocks = Array.from({ length: Math.ceil(r.length / size) }, (_, i): [number, number] => [
    i * size,
    Math.min((i + 1) * size, r.length),
  ]);
  const planes = emptyPlanes(plan, r.length);
  let filled = 0;
  for await (const parts of mapBlocks(job, { field, plan }, blocks, options)) {
    for (const [index, part] of parts.entries()) planes[index].set(part, filled);
    filled += parts[0].length;
    options.onProgress?.({
      task: "maps",
      done: (filled / columnValues) * z.length,
      total: r.length * z.length,
      unit: "nodes",
    });
  }
  return finishMaps(plan, planes);
}

function simflowStruct(maps: SavedMaps["maps"], asCurrents?: boolean): Struct {
  const inMetres = (axis: Float64Array): NdArray =>
    new NdArray(
      Float32Array.from(axis, (mm) => mm / 1000),
      { units: "m" },
    );
  const axes = { r: inMetres(maps.r), z: inMetres(maps.z) };
  const shape = [maps.r.length, maps.z.length];
  if (!("samples" in maps)) {
    const times = (values: Float64Array): NdArray => new NdArray(values, { shape, units: "ns" });
    return new Struct({
      ...axes,
      drift_time_000_deg: times(maps.along100),
      drift_time_045_deg: times(maps.along110),
    });
  }
  const time = (ns: number): Scalar => new Scalar(ns, { units: "ns", dtype: "float64" });
  const library = new Struct({
    ...axes,
    dt: time(maps.period),
    t0: time(asCurrents ? -(maps.samples >> 1) * maps.period : 0),
  });
  for (const [angle, charges] of Object.entries({ "000": maps.along100, "045": maps.along110 })) {
    const plane = asCurrents ? alignedCurrents(charges, maps) : undefined;
    const attrs = { quantity: plane ? "current" : "charge" };
    library.set(
      `waveform_${angle}_deg`,
      new NdArray(plane?.currents ?? charges, { shape: [...shape, maps.samples], attrs }),
    );
    if (plane) library.set(`drift_time_${angle}_deg`, new NdArray(plane.peakTimes, { shape, units: "ns" }));
  }
  return library;
}

/**
 * Writes a detector's drift-time maps or pulse library to LH5, in legend-simflow's layout.
 *
 * ```ts
 * import { loadDetector, saveMaps } from "hpge";
 * import { solveField } from "hpge/field";
 * await saveMaps(await solveField(await loadDetector("example:icpc")), "maps.lh5", { overwrite: true });
 * ```
 */
export async function saveMaps(
  field: AnyField,
  output: string,
  options: SaveMapsOptions = {},
): Promise<SavedMaps> {
  checkOutput(output, options);
  const sensor = sensorOf(field);
  checkGroupName(field.detector);
  const { drift, inputs } = loadDrift(options, field.detector);
  const plan = planMaps(field, { ...options, drift }, Boolean(options.library || options.currents));
  if (!field.depleted)
    options.onWarning?.(
      "nodes in undepleted germanium have no signal, and are treated as outside the crystal",
    );
  if (isAssemblyField(field) && field.map.kind !== "axial")
    options.onWarning?.("the field is three-dimensional, and the maps hold only two half-planes of it");
  const maps = await computeMaps(field, plan, options);
  const isLibrary = "samples" in maps;
  const interpolates = isLibrary && !isAssemblyField(field) && plan.readout.channels[0].index === 0;
  const error = interpolates ? libraryError(field, maps, { ...options, drift }) : undefined;
  if (error && error.missing > 0) {
    options.onWarning?.(
      `in ${(100 * error.missing).toFixed(1)} % of the active volume the pulses outlast the library's samples; --samples adds more`,
    );
  }
  const { temperature, surfaceFactor } = plan.settings;
  const origin = provenance(isLibrary ? "pulse-library" : "drift-time-maps", {
    inputs: [...sensor.inputs, ...inputs],
    settings: {
      field: field.settings,
      signal: { drift: plan.settings.drift, temperature, surfaceFactor, contactId: options.contactId },
      spacing: plan.spacing,
      ...plan.sampling,
      library_error: error,
      currents: options.currents,
    },
  });
  // Pulses are flat for most of their samples.
  const compression = isLibrary ? "gzip" : "none";
  await saveStore(
    output,
    { overwrite: options.overwrite, provenance: origin, compression, level: isLibrary ? 1 : undefined },
    (store) => store.write(sensor.name, simflowStruct(maps, options.currents)),
  );
  return { maps, libraryError: error };
}
