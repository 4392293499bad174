import { SURFACE_TOLERANCE } from "./sensor.js";
import type { ChargeSettings } from "./settings.js";

/** Of holes in the n+ layer, in mm²/ns (279 cm²/s): SolidStateDetectors.jl's value for germanium. */
const LAYER_DIFFUSION = 2.79e-5;
/** Below this value of `a` (see the class), the limits for an infinite lifetime are more precise than the formulas. */
const NEGLIGIBLE_DECAY = 1e-3;

/** The arguments of `addDiffused` in src/kernels/drift/transition.ts. */
type Passage = readonly [start: number, tau: number, kappa: number, share: number, meanDelay: number];

/**
 * The inner part of the n+ layer, of thickness T, in which carriers diffuse between two absorbing walls: the
 * active crystal and the dead part. From the share s of the way in, sinh(a·s)/sinh(a) of them arrive, with
 * a = T/√(D·lifetime). For an infinite lifetime that is s.
 */
export class TransitionLayer {
  readonly #thickness: number;
  readonly #active: boolean;
  readonly #a: number;

  /** `layerThickness` is that of the whole n+ layer, in mm. */
  constructor(
    layerThickness: number,
    { nplusLayer, deadFraction, layerLifetime = Infinity }: ChargeSettings,
  ) {
    this.#thickness = nplusLayer === "transition" ? (1 - deadFraction) * layerThickness : 0;
    this.#active = nplusLayer === "active";
    this.#a = this.#thickness / Math.sqrt(LAYER_DIFFUSION * layerLifetime);
  }

  /** The share of a deposit's carriers that reaches the active crystal from a distance in mm. */
  share(distance: number): number {
    if (distance < SURFACE_TOLERANCE || (this.#active && distance < Infinity)) return 1;
    const [a, s] = [this.#a, Math.max(0, 1 - distance / this.#thickness)];
    return a < NEGLIGIBLE_DECAY ? s : (Math.exp(a * (s - 1)) * Math.expm1(-2 * a * s)) / Math.expm1(-2 * a);
  }

  /** How the carriers from a distance in mm arrive: the mean time of first passage is that of those that do. */
  passage(distance: number): Passage {
    const [a, s] = [this.#a, 1 - distance / this.#thickness];
    const crossingTime = this.#thickness ** 2 / LAYER_DIFFUSION;
    const delay =
      a < NEGLIGIBLE_DECAY ? (1 - s * s) / 6 : (1 / Math.tanh(a) - s / Math.tanh(a * s)) / (2 * a);
    return [s, crossingTime / Math.PI ** 2, (a / Math.PI) ** 2, this.share(distance), delay * crossingTime];
  }
}
