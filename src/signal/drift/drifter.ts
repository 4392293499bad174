import type { Kernel } from "../../core/kernel.js";
import type { Field } from "../../field/field.js";
import { Locator } from "../../field/locator.js";
import { type Exports, kernel } from "../../generated/kernels/drift.js";
import type { ChargeSettings } from "../settings.js";
import { ActiveSurface } from "./active-surface.js";
import type { CarrierKind } from "./models.js";
import { packCarrier } from "./packed-carrier.js";
import { packMesh, TRIANGLE_BYTES } from "./packed-mesh.js";

/** The parts of a solved field that signals depend on. */
export type DriftField = Pick<Field, "detector" | "settings" | "bias" | "map">;

/** Where carriers start: in the crystal's axes, and in the active germanium. */
export interface Start {
  readonly x: number;
  readonly y: number;
  readonly z: number;
  /** The address of its triangle. */
  readonly home: number;
  /** The distance in mm from the deposit, if that lies outside the active germanium. */
  readonly moved: number;
}

const MOST_NODES = 8192;
export const NODE_FLOATS = 16;
const PIECE_BYTES = 32;
/** Carriers are followed for at least this long, in ns, also when the trace is shorter. */
export const SHORTEST_HORIZON = 100_000;

/** The drift kernel, loaded with a field and with both carriers. */
export class Drifter {
  readonly kernel: Kernel<Exports> = kernel.instantiate();
  readonly run: Exports = this.kernel.exports;
  /** Addresses. */
  readonly carriers: Readonly<Record<CarrierKind, number>>;
  /** The carrier that drifts to the read-out contact. */
  readonly collected: CarrierKind;
  /** Of the azimuth of <100>. */
  readonly cosine: number;
  readonly sine: number;
  readonly #field: DriftField;
  readonly #locator: Locator;
  readonly #mesh: number;
  readonly #path: number;
  #surface?: ActiveSurface;

  constructor(field: DriftField, settings: ChargeSettings) {
    const { map } = field;
    const polarity = field.bias < 0 ? -1 : 1;
    this.#field = field;
    this.#locator = Locator.of(map);
    this.#mesh = packMesh(this.kernel, map, settings.contact);
    this.#path = this.kernel.allocate(4 * NODE_FLOATS * MOST_NODES);
    this.collected = polarity > 0 ? "hole" : "electron";
    this.carriers = {
      electron: packCarrier(this.kernel, "electron", settings, -polarity),
      hole: packCarrier(this.kernel, "hole", settings, polarity),
    };
    this.cosine = Math.cos((settings.crystalAngle * Math.PI) / 180);
    this.sine = Math.sin((settings.crystalAngle * Math.PI) / 180);
    this.run.usePath(this.#path, MOST_NODES);
    this.run.useCurve(this.kernel.allocate(PIECE_BYTES * MOST_NODES), MOST_NODES);
  }

  /** The address of the triangle that holds a point, or 0. */
  homeOf(r: number, z: number): number {
    const triangle = this.#locator.find(r, z);
    return triangle < 0 ? 0 : this.#mesh + triangle * TRIANGLE_BYTES;
  }

  /** The active point nearest to a point in the detector's frame. */
  startNear(detectorX: number, detectorY: number, z: number): Start {
    const x = this.cosine * detectorX + this.sine * detectorY;
    const y = this.cosine * detectorY - this.sine * detectorX;
    const r = Math.sqrt(x * x + y * y);
    const home = this.homeOf(r, z);
    if (home) return { x, y, z, home, moved: 0 };
    this.#surface ??= new ActiveSurface(this.#field.map);
    const near = this.#surface.nearest(r, z);
    return {
      x: r > 0 ? (x * near.r) / r : near.r,
      y: r > 0 ? (y * near.r) / r : 0,
      z: near.z,
      home: this.#mesh + near.triangle * TRIANGLE_BYTES,
      moved: near.distance,
    };
  }

  /** Follows one carrier, and leaves its path and its signal's curve in the kernel. Returns the nodes' number. */
  follow(kind: CarrierKind, { x, y, z, home }: Start, horizon = SHORTEST_HORIZON): number {
    const nodes = this.run.trace(this.carriers[kind], home, x, y, z, horizon);
    this.run.induce(this.carriers[kind]);
    return nodes;
  }

  /** The last path, as the `PathNode`s of src/kernels/drift/path.ts. */
  nodes(count: number): Float32Array {
    return this.kernel.view(Float32Array, this.#path, count * NODE_FLOATS);
  }
}
