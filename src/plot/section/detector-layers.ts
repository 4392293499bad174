import { activeRegion } from "../../geometry/active-region.js";
import type { Profile } from "../../metadata/shape.js";
import { COLOURS, surfaceNames } from "../colours.js";
import { boxPath, DASHES, filled, type LegendEntry, pathData, stroked, type View } from "../frame/layer.js";
import { formatNumber } from "../frame/scale.js";
import { clipped, INK } from "../frame/svg.js";
import { unitOf } from "../frame/units.js";
import { polygonOf, surfaceRuns } from "./polygons.js";
import type { Scene, SectionLayer } from "./section.js";

/** Path data for the body of a profile. */
export function bodyPath(profile: Profile, { plane }: Scene, view: View): string {
  return pathData(plane.region(polygonOf(profile)), view, true);
}

/** Hides what a crack removes, and `depth` mm under its face. */
function cracked(content: string, { detector: { cut }, plane }: Scene, view: View, depth: number): string {
  if (!cut) return content;
  const removed = plane.removed({ ...cut, x0: cut.x0 - depth * Math.hypot(1, cut.slope) });
  return clipped(boxPath(view.box) + pathData([removed], view, true), content);
}

export interface CrystalOptions {
  /** The n⁺ layer's thickness in mm (default: the detector's); 0 leaves it out. */
  readonly deadLayer?: number;
  /** Shows the shape whole, as the field solver takes it. */
  readonly ignoreCrack?: boolean;
}

const uncut = (scene: Scene): Scene => ({ ...scene, detector: { ...scene.detector, cut: undefined } });

/** The germanium, with its dead layer. */
export function crystalLayer(options: CrystalOptions = {}): SectionLayer {
  return {
    place(given) {
      const scene = options.ignoreCrack ? uncut(given) : given;
      const { detector, units } = scene;
      const depth = options.deadLayer ?? detector.deadLayer;
      const active = depth === 0 ? undefined : activeRegion(detector, depth).profile;
      const { factor, symbol } = unitOf("length", units);
      const label = `dead layer, ${formatNumber(depth * factor, 3)} ${symbol}`;
      return {
        legend: active ? [{ label, colour: COLOURS.deadLayer, mark: "area" }] : [],
        draw(view) {
          const whole = filled(
            bodyPath(detector.profile, scene, view),
            active ? COLOURS.deadLayer : COLOURS.germanium,
          );
          const inner = active ? filled(bodyPath(active, scene, view), COLOURS.germanium) : "";
          return cracked(whole, scene, view, 0) + (inner && cracked(inner, scene, view, depth));
        },
      };
    },
  };
}

export interface OutlineOptions extends Pick<CrystalOptions, "ignoreCrack"> {
  /** Colours each surface type (default: true). */
  readonly surfaces?: boolean;
}

/** The crystal's surface, plain or split by type. An ignored crack is a dashed line. */
export function outlineLayer({ surfaces = true, ignoreCrack }: OutlineOptions = {}): SectionLayer {
  return {
    place(scene) {
      const { detector, plane } = scene;
      const { cut, profile } = detector;
      const runs = surfaceRuns(profile)
        .map(({ surface, line }) => ({ surface, lines: plane.lines(line) }))
        .filter(({ lines }) => lines.length > 0);
      // The small read-out contact goes on top.
      const present = (["passive", "nplus", "pplus"] as const).filter((kind) =>
        runs.some(({ surface }) => surface === kind),
      );
      const names = surfaceNames(detector.polarity);
      const legend = present
        .toReversed()
        .map((kind): LegendEntry => ({ label: names[kind], colour: COLOURS[kind], mark: "line" }));
      const ignored: LegendEntry[] =
        cut && ignoreCrack ? [{ label: "crack, left out of the field", colour: INK, mark: "dashed" }] : [];
      return {
        legend: [...(surfaces ? legend : []), ...ignored],
        draw(view) {
          const width = surfaces ? 2 : 1.2;
          const edges = present.map((kind) => {
            const data = pathData(
              runs.flatMap(({ surface, lines }) => (surface === kind ? lines : [])),
              view,
            );
            return stroked(data, surfaces ? COLOURS[kind] : INK, kind === "pplus" && surfaces ? 3 : width, {
              "stroke-linecap": "round",
            });
          });
          if (!cut) return edges.join("");
          const face = pathData([plane.removed(cut)], view, true);
          const body = bodyPath(profile, scene, view);
          if (ignoreCrack)
            return (
              edges.join("") +
              clipped(
                body,
                stroked(face, "#fff", 2.6) + stroked(face, INK, 1.2, { "stroke-dasharray": DASHES }),
              )
            );
          const lost = clipped(
            face,
            stroked(
              pathData(
                runs.flatMap(({ lines }) => lines),
                view,
              ),
              "#999",
              0.8,
              { "stroke-dasharray": "2 2" },
            ),
          );
          return (
            lost +
            cracked(edges.join(""), scene, view, 0) +
            clipped(body, stroked(face, surfaces ? COLOURS.nplus : INK, width))
          );
        },
      };
    },
  };
}
