import type { Manifold, Mat4 } from "manifold-3d";
import { checkLimit, LIMITS } from "../core/limits.js";
import { grow } from "../csg/grow.js";
import { isSheet, polygonArea } from "../csg/primitive-distance.js";
import { asPolycones, chordsIn } from "../csg/revolved.js";
import type { Interval, Polycone, Primitive, Solid } from "../csg/solid.js";
import type { ManifoldSession } from "./manifold.js";

/** How a solid becomes flat facets. */
export interface Faceting {
  /** Facets in a full circle of the given radius in mm. */
  segments(radius: number): number;
  /** A whole factor on the facets of every arc, after their number is rounded up; 1 by default. */
  readonly subdivisions?: number;
  /** The thickness that sheets are given, in mm. With 0 they are left out. */
  readonly sheetThickness: number;
}

type Outline = [r: number, z: number][];

/** A rectangle around each edge of a sheet's outline. */
function strips({ r, z }: Polycone, thickness: number): Outline[] {
  // The outline of a sheet with two corners runs there and back.
  return r.slice(0, r.length === 2 ? 1 : undefined).flatMap((_, i) => {
    const j = (i + 1) % r.length;
    const scale = thickness / 2 / Math.hypot(r[j] - r[i], z[j] - z[i]);
    const [dr, dz] = [scale * (z[j] - z[i]), scale * (r[i] - r[j])];
    const corner = (at: number, side: number): [number, number] => [
      r[at] === 0 && dz !== 0 ? 0 : r[at] + side * dr,
      z[at] + side * dz,
    ];
    return Number.isFinite(scale) ? [[corner(i, 1), corner(j, 1), corner(j, -1), corner(i, -1)]] : [];
  });
}

/** Turns CSG solids into Manifold's watertight meshes, and refuses too many triangles in all. */
export class SolidFaceter {
  #triangles = 0;

  constructor(
    private readonly session: ManifoldSession,
    private readonly faceting: Faceting,
  ) {}

  /** A subtracted sheet is made thicker, so that it cuts through one that it lies on. */
  facet(solid: Solid, sheetThickness: number = this.faceting.sheetThickness): Manifold {
    const { library, keep } = this.session;
    if (solid.kind === "placed") {
      const { rotation: m, translation } = solid;
      const columns = [0, 1, 2].flatMap((column) => [m[column], m[column + 3], m[column + 6], 0]);
      return keep(this.facet(solid.solid, sheetThickness).transform([...columns, ...translation, 1] as Mat4));
    }
    if (!("parts" in solid)) return this.#primitive(solid, sheetThickness);
    const parts = solid.parts.map((part, index) =>
      this.facet(part, solid.kind === "difference" && index > 0 ? 2 * sheetThickness : sheetThickness),
    );
    return keep(library.Manifold[solid.kind](parts));
  }

  #primitive(primitive: Primitive, sheetThickness: number): Manifold {
    const { library, keep } = this.session;
    if (isSheet(primitive)) {
      if (sheetThickness === 0) return keep(library.Manifold.union([]));
      if (primitive.kind !== "polycone") return this.facet(grow(primitive, sheetThickness / 2) as Solid);
      return this.#revolve(strips(primitive, sheetThickness), primitive.phi);
    }
    switch (primitive.kind) {
      case "box": {
        const [x, y, z] = primitive.halfWidths;
        return keep(library.Manifold.cube([2 * x, 2 * y, 2 * z], true));
      }
      case "polycone": {
        const outline: Outline = primitive.r.map((r, index) => [r, primitive.z[index]]);
        return this.#revolve([polygonArea(primitive) > 0 ? outline : outline.reverse()], primitive.phi);
      }
      case "prism": {
        const { radius, halfHeight, sides } = primitive;
        const [hole, whole] = radius.map((r, index) =>
          keep(
            library.Manifold.cylinder((index === 0 ? 4 : 2) * halfHeight, r || radius[1], -1, sides, true),
          ),
        );
        return radius[0] > 0 ? keep(whole.subtract(hole)) : whole;
      }
      default: {
        const radius = primitive.kind === "sphere" ? primitive.radius[1] : primitive.tubeRadius[1];
        return this.facet(
          asPolycones(primitive, this.faceting.segments(radius), this.faceting.subdivisions),
          0,
        );
      }
    }
  }

  #revolve(outlines: Outline[], phi?: Interval): Manifold {
    const { library, keep } = this.session;
    const [from, to] = (phi ?? [0, 2 * Math.PI]).map((angle) => (angle / Math.PI) * 180);
    const turned = outlines.map((outline) => {
      const inCircle = this.faceting.segments(Math.max(...outline.map(([r]) => r)));
      const segments = (this.faceting.subdivisions ?? 1) * Math.max(3, chordsIn(phi, inCircle));
      this.#triangles += 2 * segments * outline.length;
      checkLimit(this.#triangles, LIMITS.meshTriangles, "triangles", { remedy: "Give a larger tolerance." });
      return keep(keep(library.Manifold.revolve(outline, segments, to - from)).rotate(0, 0, from));
    });
    return keep(library.Manifold.union(turned));
  }
}
