import type { Kernel } from "../../core/kernel.js";
import { multiplyRotations, NO_ROTATION, type Rotation, rotationAbout } from "../../csg/transform.js";
import { type AnyField, isAssemblyField, samplerOf } from "../../field/any-field.js";
import { axialMapOf } from "../../field/axial-sampler.js";
import type { Exports } from "../../generated/kernels/drift.js";
import type { Readout } from "../readout.js";
import { type Sensor, SURFACE_TOLERANCE, sensorOf } from "../sensor.js";
import type { ChargeSettings } from "../settings.js";
import { driftKernel } from "./drift-kernel.js";
import { type Medium, NO_START, type Start, weightCount } from "./medium.js";
import { MeshMedium } from "./mesh-medium.js";
import { packCarrier } from "./packed-carrier.js";
import { SampledMedium } from "./sampled-medium.js";
import type { CarrierKind } from "./velocity-law.js";

/** The room for one path. A path through the bulk has some tens of nodes, and one along a surface ten a mm. */
const MOST_NODES = 8192;
/** The size of a `PathNode` of src/kernels/drift/path.ts. */
export const NODE_FLOATS = 20;
/** The sets of weighting potentials that src/kernels/drift/induction.ts works with. */
const INDUCTION_SETS = 17;
/** Carriers are followed for at least this long, in ns, also when the trace is shorter. */
export const SHORTEST_HORIZON = 100_000;
/** Steps and tolerances shrink in proportion for a crystal thinner than this many mm: a step's error is at most 1e-3 of it. */
const FULL_SCALE_MM = 10;
/** Single precision resolves no smaller steps. */
const LEAST_SCALE = 0.01;
/**
 * A step's error in the potential, as a share of the bias. In the example detectors it keeps rise times within 0.2 ns of
 * converged ones. Half of it gives 0.15 ns, and takes 3 % more work.
 */
const POTENTIAL_TOLERANCE = 3e-4;

/** The drift kernel, loaded with a field, the contacts that are read, and both carriers. */
export class Drifter {
  readonly kernel: Kernel<Exports>;
  readonly run: Exports;
  readonly sensor: Sensor;
  readonly medium: Medium;
  readonly channels: number;
  /** Addresses. */
  readonly carriers: Readonly<Record<CarrierKind, number>>;
  /** Turns the crystal's axes, in which the kernel works, into the detector's. */
  readonly axes: Rotation;
  readonly #path: number;

  constructor(field: AnyField, settings: ChargeSettings, { channels, holeSign }: Readout) {
    const sensor = sensorOf(field);
    const read = channels.map(({ index }) => index);
    const thickness = Math.min(...sensor.bounds.map(([low, high]) => Math.abs(high - low)));
    const lengthScale = Math.min(1, Math.max(thickness / FULL_SCALE_MM, LEAST_SCALE));
    const turn = rotationAbout(2, (settings.crystalAngle * Math.PI) / 180);
    const axes = multiplyRotations(turn, sensor.config?.semiconductor.crystalAxes ?? NO_ROTATION);
    const map = isAssemblyField(field) ? field.map : axialMapOf(field.map);
    // The kernel's r-z mesh has no dead volumes or mirror images, and allows only a turn of the crystal about z.
    const fitsMesh = axes[8] === 1 && !sensor.config?.deadVolumes?.length && sensor.mirrors.length === 0;
    if (map.kind === "axial" && fitsMesh) {
      this.kernel = driftKernel();
      this.medium = new MeshMedium(this.kernel, map, read);
    } else {
      const assembly = isAssemblyField(field) ? field.assembly : { contacts: [], passives: [] };
      const medium = new SampledMedium({ sampler: samplerOf(field), assembly, axes, read, lengthScale });
      this.kernel = driftKernel(medium);
      this.medium = medium;
    }
    const { kernel } = this;
    this.run = kernel.exports;
    this.sensor = sensor;
    this.channels = read.length;
    this.axes = axes;
    this.carriers = {
      electron: packCarrier(kernel, "electron", settings, sensor.material, -holeSign),
      hole: packCarrier(kernel, "hole", settings, sensor.material, holeSign),
    };
    const potentials = sensor.contacts.map(({ potential }) => potential);
    const volts = POTENTIAL_TOLERANCE * (Math.max(...potentials) - Math.min(...potentials));
    const weightBytes = 4 * weightCount(read.length);
    this.#path = kernel.allocate(4 * NODE_FLOATS * MOST_NODES);
    this.run.useMedium(this.medium instanceof SampledMedium, read.length, lengthScale);
    this.run.usePath(this.#path, MOST_NODES, kernel.allocate(weightBytes), volts);
    this.run.useInduction(kernel.copyIn(new Uint8Array(INDUCTION_SETS * weightBytes)));
    // Induction may divide the steps, so a curve has room for more pieces than a path has nodes.
    this.run.useCurve(kernel.allocate(16 * (read.length + 1) * 2 * MOST_NODES), 2 * MOST_NODES);
  }

  /** Where the carriers of a deposit start: at the deposit, or for one in the n+ layer at the nearest active point. */
  startNear(detectorX: number, detectorY: number, detectorZ: number): Start {
    const { axes: m, sensor } = this;
    const x = m[0] * detectorX + m[3] * detectorY + m[6] * detectorZ;
    const y = m[1] * detectorX + m[4] * detectorY + m[7] * detectorZ;
    const z = m[2] * detectorX + m[5] * detectorY + m[8] * detectorZ;
    const cell = this.medium.cellAt(x, y, z);
    if (cell) return { x, y, z, cell, moved: 0 };
    const inLayer = sensor.inLayer(detectorX, detectorY, detectorZ);
    // In a right-angled edge of the layer, the nearest active point is √2 thicknesses away.
    const near = this.medium.nearest(
      [x, y, z],
      SURFACE_TOLERANCE + (inLayer ? 1.5 * sensor.layerThickness : 0),
    );
    return inLayer || near.moved < SURFACE_TOLERANCE ? near : NO_START;
  }

  /** Follows one carrier, and leaves its path in the kernel. Returns the number of nodes. */
  drift(kind: CarrierKind, { x, y, z, cell }: Start, horizon = SHORTEST_HORIZON): number {
    this.medium.reset?.();
    return this.run.followCarrier(this.carriers[kind], cell, x, y, z, horizon);
  }

  /** Leaves in the kernel the charge that the last path induces on each channel. */
  induce(kind: CarrierKind): void {
    this.run.induce(this.carriers[kind]);
  }

  /** The last path, as the `PathNode`s of src/kernels/drift/path.ts. */
  nodes(count: number): Float32Array {
    return this.kernel.view(Float32Array, this.#path, count * NODE_FLOATS);
  }
}
