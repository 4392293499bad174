import type { Observer } from "../core/observer.js";
import type { DetectorDescription, DetectorType } from "../metadata/description.js";
import { located } from "../metadata/findings.js";
import type { Profile, Surface } from "../metadata/shape.js";
import { checkThickness } from "./dead-layer.js";
import { germaniumDensity } from "./germanium.js";
import { cutFaceArea, sweptArea, volumeWithin } from "./measures.js";
import { edgesOf } from "./plane.js";
import { shapeFaults, shapeProfile } from "./shape-profile.js";

/**
 * A computed mass that differs from the weighed one by more than this fraction gives a warning. The 21 detectors of
 * `docs/validation.md` scatter by 0.6 %, and differ by at most 2 %.
 */
const MASS_TOLERANCE = 0.03;

/** A description and the geometry that follows from it, as plain data. Lengths are mm. */
export interface Detector
  extends Pick<DetectorDescription, "bias" | "deadLayer" | "polarity" | "impurity" | "metadata" | "cut"> {
  readonly name: string;
  readonly type: DetectorType;
  readonly description: DetectorDescription;
  /** The outline, without any crack, labelled as `legend-pygeom-hpges` labels it. */
  readonly profile: Profile;
  /** The largest radius. */
  readonly radius: number;
  /** The largest z. */
  readonly height: number;
  /** mm³. */
  readonly volume: number;
  /** g/cm³. */
  readonly density: number;
  /** g. */
  readonly mass: number;
  /** mm², with a crack's face counted as n+. */
  readonly area: Readonly<Record<Surface | "total", number>>;
  /** mm² for each edge of the profile, and last, if there is a crack, for its face. */
  readonly edgeAreas: readonly number[];
}

/** Changes to a description, and where warnings go. */
export interface DetectorOptions extends Observer {
  /** Replaces the description's thickness of the n+ layer, in mm. */
  readonly deadLayer?: number;
  /** Leaves out any crack. */
  readonly symmetric?: boolean;
}

function withOptions(
  stated: DetectorDescription,
  { deadLayer, symmetric }: DetectorOptions,
): DetectorDescription {
  const description = symmetric ? { ...stated, cut: undefined } : stated;
  if (deadLayer === undefined) return description;
  checkThickness(deadLayer);
  const { deadLayer: _replaced, ...assumptions } = stated.assumptions;
  return { ...description, deadLayer, assumptions };
}

function warningsFor({ description, mass, cut, edgeAreas }: Detector): string[] {
  const { measuredMass = mass, inputs } = description;
  const excess = mass / measuredMass - 1;
  const found: string[] = [];
  if (Math.abs(excess) > MASS_TOLERANCE) {
    const apart = `${Math.abs(100 * excess).toFixed(1)} % ${excess > 0 ? "above" : "below"}`;
    const problem = `the computed mass of ${mass.toFixed(1)} g is ${apart} the stated ${measuredMass} g`;
    found.push(located(inputs[0], "production.mass_in_g", problem));
  }
  if (cut && edgeAreas.at(-1) === 0)
    found.push(located(inputs[0], "geometry.extra.crack", "it misses the crystal"));
  return found;
}

/**
 * Builds a detector from its description, and refuses a shape that is impossible.
 *
 * ```ts
 * const detector = createDetector(exampleDescription("bege"));
 * detector.mass; // g
 * ```
 */
export function createDetector(stated: DetectorDescription, options: DetectorOptions = {}): Detector {
  const description = withOptions(stated, options);
  const { name, type, shape, cut, bias, deadLayer, polarity, impurity, metadata, inputs } = description;
  const [fault] = shapeFaults(shape, cut, description.siggen ? "siggen" : "legend", inputs[0]);
  if (fault) throw fault;
  const profile = shapeProfile(shape, "surfaces");
  const edges = edgesOf(profile);
  const edgeAreas = [...edges.map((edge) => sweptArea(edge, cut)), ...(cut ? [cutFaceArea(edges, cut)] : [])];
  const area = { total: 0, pplus: 0, nplus: 0, passive: 0 };
  for (const [index, edgeArea] of edgeAreas.entries()) {
    area[profile.surfaces[index] ?? "nplus"] += edgeArea;
    area.total += edgeArea;
  }
  const volume = volumeWithin(edges, cut);
  const density = germaniumDensity(description.enrichment);
  const detector: Detector = {
    ...{ name, type, description, bias, deadLayer, polarity, impurity, metadata, cut },
    ...{ profile, radius: Math.max(...profile.r), height: Math.max(...profile.z) },
    ...{ volume, density, mass: (volume * density) / 1000, area, edgeAreas },
  };
  for (const warning of warningsFor(detector)) options.onWarning?.(warning);
  return detector;
}
