import type { Field } from "../../field/field.js";
import { Drifter, type DriftField, type Start } from "../drift/drifter.js";
import { Pulse, type Sampling } from "../drift/pulse.js";
import { chargeSampling, type SamplingOptions } from "../induced-signal.js";
import { type ChargeSettings, chargeSettings, type DriftOptions } from "../settings.js";
import { depthsAt, type MapGrid, mapGrid, padOutside } from "./grid.js";

/** Maps are in the crystal's axes, so they take no `crystalAngle`. */
export interface MapOptions extends Omit<DriftOptions, "crystalAngle"> {
  /** mm. Default: 0.5 for drift times, 5 for a library. */
  readonly spacing?: number;
}

/** The grid, the drift and the sampling of a pulse library. */
export interface LibraryOptions extends MapOptions, SamplingOptions {}

/** The time in ns at which the holes' current peaks (for n-type, the electrons'), or NaN. */
export interface DriftTimeMaps extends MapGrid {
  /** In the plane of <100>, 0°. */
  readonly along100: Float64Array;
  /** In the plane of <110>, 45°. */
  readonly along110: Float64Array;
}

/** At each node, `samples` values of the induced charge with a maximum of 1, or NaN. */
export interface PulseLibrary extends MapGrid, Sampling {
  readonly along100: Float32Array;
  readonly along110: Float32Array;
}

/** Plain data. With a `sampling` it describes a library, and without one drift times. */
export interface MapPlan {
  readonly settings: ChargeSettings;
  readonly spacing: number;
  readonly grid: MapGrid;
  readonly sampling?: Sampling;
}

type Values = Float32Array | Float64Array;

/** The values at 0° and at 45°. */
export type Planes = [Values, Values];

/** Charge from undepleted germanium is below this share, and has no shape to speak of. */
export const LEAST_SIGNAL = 1e-3;

export function planMaps({ detector }: DriftField, options: LibraryOptions, library: boolean): MapPlan {
  const { drift, temperature, surfaceFactor, spacing = library ? 5 : 0.5 } = options;
  const sampling = library ? chargeSampling(options) : undefined;
  const grid = mapGrid(detector, spacing, sampling?.samples ?? 1);
  return {
    settings: chargeSettings({ drift, temperature, surfaceFactor }, detector),
    spacing,
    grid,
    sampling,
  };
}

export function emptyPlanes({ grid, sampling }: MapPlan, columns: number): Planes {
  const plane = (): Values =>
    new (sampling ? Float32Array : Float64Array)(columns * grid.z.length * (sampling?.samples ?? 1)).fill(
      Number.NaN,
    );
  return [plane(), plane()];
}

type NodeWriter = (start: Start, values: Values, node: number) => void;

function driftTimeWriter(drifter: Drifter): NodeWriter {
  return (start, values, node) => {
    const moves = drifter.follow(drifter.collected, start) > 1;
    if (moves) values[node] = drifter.run.peakCurrentTime();
  };
}

function pulseWriter(drifter: Drifter, sampling: Sampling): NodeWriter {
  const pulse = new Pulse(drifter.kernel, sampling);
  return (start, values, node) => {
    pulse.clear();
    for (const kind of ["hole", "electron"] as const) {
      drifter.follow(kind, start);
      drifter.run.addPoint(pulse.address, 1, 0);
    }
    const charge = pulse.values(sampling.samples);
    // A pulse that the trace cuts short stays below 1.
    let peak = pulse.level;
    for (let i = 0; i < charge.length; i++) if (charge[i] > peak) peak = charge[i];
    for (let i = 0; i < charge.length && peak > LEAST_SIGNAL; i++)
      values[node * charge.length + i] = charge[i] / peak;
  };
}

/** Gives the function that computes the nodes in the crystal, for the radii from `first` up to `end`. */
export function columnMapper(field: DriftField, plan: MapPlan): (first: number, end: number) => Planes {
  const { r, z } = plan.grid;
  const drifter = new Drifter(field, plan.settings);
  const write = plan.sampling ? pulseWriter(drifter, plan.sampling) : driftTimeWriter(drifter);
  return (first, end) => {
    const planes = emptyPlanes(plan, end - first);
    for (let column = first; column < end; column++) {
      const depths = depthsAt(field.detector, r[column], z);
      const diagonal = r[column] * Math.SQRT1_2;
      for (let row = 0; row < z.length; row++) {
        if (depths[row] < 0) continue;
        const node = (column - first) * z.length + row;
        write(drifter.startNear(r[column], 0, z[row]), planes[0], node);
        write(drifter.startNear(diagonal, diagonal, z[row]), planes[1], node);
      }
    }
    return planes;
  };
}

/** Pads planes that hold every column, and names them. */
export function finishMaps({ grid, sampling }: MapPlan, planes: Planes): DriftTimeMaps | PulseLibrary {
  for (const plane of planes) padOutside(grid, plane);
  return { ...grid, ...sampling, along100: planes[0], along110: planes[1] } as DriftTimeMaps | PulseLibrary;
}

function mapHere(field: Field, plan: MapPlan): DriftTimeMaps | PulseLibrary {
  return finishMaps(plan, columnMapper(field, plan)(0, plan.grid.r.length));
}

/**
 * Drift times on legend-simflow's grid.
 *
 * ```ts
 * import { loadDetector } from "hpge";
 * import { solveField } from "hpge/field";
 * import { driftTimeMaps } from "hpge/signal";
 * const { r, z, along100 } = driftTimeMaps(await solveField(await loadDetector("example:icpc")), { spacing: 2 });
 * console.log(r[10], z[20], along100[10 * z.length + 20]);
 * ```
 */
export function driftTimeMaps(field: Field, options: MapOptions = {}): DriftTimeMaps {
  return mapHere(field, planMaps(field, options, false)) as DriftTimeMaps;
}

/**
 * Pulses on legend-simflow's grid, from which `waveformSimulator` can interpolate.
 *
 * ```ts
 * import { loadDetector } from "hpge";
 * import { solveField } from "hpge/field";
 * import { pulseLibrary, waveformSimulator } from "hpge/signal";
 * const field = await solveField(await loadDetector("example:icpc"));
 * const simulator = waveformSimulator(field, { library: pulseLibrary(field, { spacing: 2 }) });
 * ```
 */
export function pulseLibrary(field: Field, options: LibraryOptions = {}): PulseLibrary {
  return mapHere(field, planMaps(field, options, true)) as PulseLibrary;
}
