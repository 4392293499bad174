import type { DetectorDescription, DetectorType } from "../metadata/description.js";
import type { Profile, Surface } from "../metadata/shape.js";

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
