// The package names its TypeScript source as its types, which does not compile as an ES module.
import type Delaunator from "delaunator";

export default class Constrainautor {
  constructor(delaunay: Delaunator<Float64Array>);
  /** Flips edges until one joins the two points. */
  constrainOne(from: number, to: number): number;
}
