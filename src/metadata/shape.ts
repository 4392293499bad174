/** The read-out contact, the biased contact, and bare germanium. */
export type Surface = "pplus" | "nplus" | "passive";

export const SURFACES: readonly Surface[] = ["pplus", "nplus", "passive"];

/**
 * An outline in r-z, in mm, anticlockwise: the germanium lies to the left of each edge. Edge i runs
 * from point i to the next. With one surface fewer than points the outline closes along the axis;
 * with as many it is a ring.
 */
export interface Profile {
  readonly r: readonly number[];
  readonly z: readonly number[];
  readonly surfaces: readonly Surface[];
}

/** A cone that reduces the radius by `width` over `height`, in mm. */
export interface Taper {
  readonly height: number;
  readonly width: number;
}

/**
 * One end of a crystal that has a different radius, over `height` from its face. A cone of length
 * `transition` joins it to the rest. Lengths are mm.
 */
export interface EndCylinder {
  readonly radius: number;
  readonly height: number;
  readonly transition: number;
}

/** A cylindrical hollow on the axis, with its floor's edge rounded by `rounding`. */
interface Hollow {
  readonly radius: number;
  readonly depth: number;
  readonly rounding: number;
}

/** A cylinder and the features on it. Absent features are left out. Lengths are mm. */
export interface FeatureShape {
  readonly radius: number;
  readonly height: number;
  /**
   * The p+ contact: a disc, or a dimple if it has a depth. A dimple's wall is passive, or p+ if it is
   * `lined`.
   */
  readonly contact: Hollow & { readonly lined?: boolean };
  readonly groove?: { readonly inner: number; readonly outer: number; readonly depth: number };
  /** Where the n+ contact begins on a bottom without a groove; by default that bottom is bare. */
  readonly wrapAround?: number;
  /** From the top it is n+; from the bottom, as in a coax, p+. */
  readonly borehole?: Hollow & { readonly from: "top" | "bottom" };
  readonly topTaper?: Taper;
  readonly bottomTaper?: Taper;
  readonly boreholeTaper?: Taper;
  /** A counterbore in the top face. */
  readonly topGroove?: { readonly radius: number; readonly depth: number };
  /** LEGEND's `top_cylinder` and `bottom_cylinder`. */
  readonly topStep?: EndCylinder;
  readonly bottomStep?: EndCylinder;
  /** Radii on the outer edges of the two faces. */
  readonly topRounding?: number;
  readonly bottomRounding?: number;
  /** siggen's rounding: a quarter circle that ignores a taper's slope, and may be hidden by it. */
  readonly topBullet?: number;
  readonly bottomBullet?: number;
}

/** An outline as the user listed it, in either direction, with a radius for each corner if any is round. */
export interface CustomShape {
  readonly profile: Profile;
  readonly rounding?: readonly number[];
}

/** A crystal as its metadata describes it: a cylinder with features, or a listed outline. */
export type Shape = FeatureShape | CustomShape;

/** A plane that removes all of x > `x0` + `slope`·z, in mm. The face it leaves is n+. */
export interface Cut {
  readonly x0: number;
  readonly slope: number;
}
