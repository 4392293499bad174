import type { Assembly, ContactBody, Passive, World } from "../../assembly/assembly.js";
import { GERMANIUM, MATERIALS_BY_NAME, VACUUM } from "../../assembly/materials.js";
import { HpgeError } from "../../core/errors.js";
import type { Solid } from "../../csg/solid.js";
import { place, rotationAbout } from "../../csg/transform.js";
import { activeRegion } from "../../geometry/active-region.js";
import type { Detector } from "../../geometry/detector.js";
import { edgesOf, type Point } from "../../geometry/plane.js";
import type { Cut, Profile, Surface } from "../../metadata/shape.js";
import { checkClearances, metalOutlines } from "../metal.js";
import type { FieldSettings } from "../settings.js";

const revolved = (points: readonly Point[]): Solid => ({
  kind: "polycone",
  r: points.map(({ r }) => r),
  z: points.map(({ z }) => z),
});

const insideOf = ({ r, z }: Profile): Solid => ({ kind: "polycone", r, z });

/** A sheet for each edge of the profiles that has the given label. */
function sheetsOf(profiles: readonly Profile[], label: Surface): Solid {
  const edges = [...new Set(profiles)].flatMap(edgesOf).filter(({ surface }) => surface === label);
  return { kind: "union", parts: edges.map(({ from, to }) => revolved([from, to])) };
}

/** A box that holds all that lies from `from` to `to` mm beyond a crack's face, out to `reach` mm along it. */
function slabAt({ x0, slope }: Cut, from: number, to: number, reach: number): Solid {
  const box = place(
    { kind: "box", halfWidths: [(to - from) / 2, reach, reach] },
    { translation: [(from + to) / 2, 0, 0] },
  );
  return place(box, { rotation: rotationAbout(1, Math.atan(slope)), translation: [x0, 0, 0] });
}

function surroundingsOf(
  { radius, height }: Detector,
  settings: FieldSettings,
): Pick<Assembly, "passives" | "medium" | "world"> {
  const { can, holders = [], surroundings } = settings;
  const outlines = metalOutlines(settings);
  const passives = holders.map(
    ({ potential = 0 }, index): Passive => ({
      name: `holder ${index + 1}`,
      material: MATERIALS_BY_NAME.Cu,
      solid: revolved(outlines[index]),
      potential,
    }),
  );
  const box = can ?? (surroundings === "mirror" ? { radius, bottom: 0, top: height } : undefined);
  if (can) {
    const corners = outlines[holders.length];
    const parts = corners.slice(1).map((to, side) => revolved([corners[side], to]));
    passives.push({
      name: "can",
      material: MATERIALS_BY_NAME.Al,
      solid: { kind: "union", parts },
      potential: can.potential ?? 0,
    });
  }
  // The can's own sheets fix the potential on its walls, and nothing outside them matters.
  const wall = can ? "grounded" : "mirror";
  const world: World = {
    coordinates: "cylindrical",
    ...(box && {
      r: { range: [0, box.radius], walls: ["mirror", wall] },
      z: { range: [box.bottom, box.top], walls: [wall, wall] },
    }),
  };
  return { passives, medium: surroundings === "argon" ? MATERIALS_BY_NAME.LAr : VACUUM, world };
}

/**
 * A LEGEND or siggen detector with its crack, as an assembly. Its semiconductor is the active germanium, with
 * the impurities as stated, and its contacts are p+ and then n+.
 */
export function detectorAssembly(detector: Detector, settings: FieldSettings): Assembly {
  const { name, cut, impurity, description } = detector;
  if (settings.surfaceCharge ?? impurity.surfaceCharge)
    throw new HpgeError("it cannot be solved in three dimensions", {
      field: "surface charge",
      remedy: "Leave out --3d, or give --surface-charge 0.",
    });
  const { profile, outline } = activeRegion(detector, settings.deadLayer);
  checkClearances(settings, edgesOf(outline));
  let [crystal, pplus, nplus] = [
    insideOf(profile),
    sheetsOf([profile], "pplus"),
    sheetsOf([profile, outline], "nplus"),
  ];
  if (cut) {
    const reach = 2 * (detector.radius + detector.height);
    const without = (solid: Solid, depth: number): Solid => ({
      kind: "difference",
      parts: [solid, slabAt(cut, -depth, reach, reach)],
    });
    const layer: Solid = {
      kind: "intersection",
      parts: [insideOf(outline), slabAt(cut, -settings.deadLayer, 0, reach)],
    };
    [crystal, pplus] = [without(crystal, settings.deadLayer), without(pplus, 0)];
    nplus = { kind: "union", parts: [without(nplus, 0), layer] };
  }
  const contacts: ContactBody[] = [
    { id: 1, name: "pplus", potential: 0, solid: pplus },
    { id: 2, name: "nplus", potential: settings.bias, solid: nplus },
  ];
  return {
    name,
    inputs: description.inputs,
    semiconductor: {
      material: { ...GERMANIUM, density: detector.density },
      solid: crystal,
      impurity: { kind: "legend", impurity },
      temperature: 77,
    },
    contacts,
    ...surroundingsOf(detector, settings),
  };
}
