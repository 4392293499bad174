import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { createDetector, type Detector } from "../../src/geometry/index.js";
import { edgesOf, lengthOf, radiusAt } from "../../src/geometry/plane.js";
import { loadDetector } from "../../src/jobs/detector/load-detector.js";
import { describeLegend } from "../../src/metadata/index.js";
import { sharedData } from "../support/environment.js";
import { describeNeeding } from "../support/needs.js";
import {
  build,
  crack,
  custom,
  diodeOf,
  groove,
  hollow,
  icpc,
  type Loose,
  largestGap,
  oddDetectors,
  RING,
  relativeError,
  step,
  taper,
} from "./shapes.js";

const { PI } = Math;
const corners = ({ profile }: Detector) =>
  profile.r.map((r, i) => [Number(r.toFixed(9)), Number(profile.z[i].toFixed(9))]);

describeNeeding(["data"], "the reference geometries", () => {
  it("match in profile, labels, volume, mass and area", async () => {
    const references: Loose[] = JSON.parse(readFileSync(sharedData("expected/geometry.json"), "utf8"));
    expect(references).toHaveLength(9);
    for (const reference of references) {
      const detector = await loadDetector(sharedData(reference.detector));
      expect(detector.profile.surfaces).toEqual(reference.profile.surfaces);
      expect(largestGap(detector.profile.r, reference.profile.r_in_mm)).toBeLessThan(1e-12);
      expect(largestGap(detector.profile.z, reference.profile.z_in_mm)).toBeLessThan(1e-12);
      expect(relativeError(detector.volume, reference.volume_in_mm3)).toBeLessThan(1e-12);
      expect(relativeError(detector.mass, reference.mass_in_g)).toBeLessThan(1e-12);
      for (const [part, area] of Object.entries<number>(reference.area_in_mm2 ?? {})) {
        expect(relativeError(detector.area[part as "total"], area)).toBeLessThan(1e-12);
      }
    }
  });
});

describe("features", () => {
  it("give the published figures of a BEGe", () => {
    const geometry = {
      height_in_mm: 29.46,
      radius_in_mm: 36.98,
      groove: groove(7.5, 10.5),
      pp_contact: hollow(7.5, 0),
    };
    const { volume, area, mass } = build(diodeOf("bege", geometry));
    expect(relativeError(volume, 126226.52555880952)).toBeLessThan(1e-12);
    const faces = 2 * PI * 36.98 ** 2;
    expect(relativeError(area.total, faces + 2 * PI * (36.98 * 29.46 + (7.5 + 10.5) * 2))).toBeLessThan(
      1e-12,
    );
    expect(relativeError(mass, 700.5770262065953)).toBeLessThan(1e-12);

    // The area that is quoted with them takes each annulus as π(r₂ − r₁)². It cannot be right: the two faces
    // and the side alone are larger.
    const quoted = 13775.325839135963;
    const walls = 2 * PI * (36.98 * 29.46 + (7.5 + 10.5) * 2);
    const mistaken = PI * (7.5 ** 2 + (10.5 - 7.5) ** 2 + (36.98 - 10.5) ** 2 + 36.98 ** 2);
    expect(relativeError(walls + mistaken, quoted)).toBeLessThan(1e-14);
    expect(faces + 2 * PI * 36.98 * 29.46).toBeGreaterThan(quoted);
  });

  it("combine, whatever the name", () => {
    const detector = build(
      icpc({
        taper: { top: taper(45, 3), bottom: taper(45, 2), borehole: { height_in_mm: 20, radius_in_mm: 4 } },
        extra: { topgroove: hollow(15, 5), top_cylinder: step(30, 20, 4), bottom_cylinder: step(35, 10) },
      }),
    );
    expect(corners(detector).slice(6).join(" ")).toBe(
      "33,0 35,2 35,10 40,10 40,56 30,60 30,77 27,80 15,80 15,75 8,75 5,60 5,30 0,30",
    );
  });

  it("let a borehole's taper break through a narrow top groove", () => {
    const detector = build(icpc({ taper: { borehole: taper(45, 10) }, extra: { topgroove: hollow(12, 5) } }));
    expect(corners(detector).slice(8).join(" ")).toBe("15,80 12,77 12,75 10,75 5,70 5,30 0,30");
  });

  it("leave no repeated vertex, edge of no length or wall of no thickness", () => {
    const degenerate = [
      { taper: { borehole: taper(3, 50) } },
      { taper: { top: taper(5, 60), bottom: taper(5, 20) } },
      { taper: { top: taper(0, 80) } },
      { groove: groove(10, 13, 0) },
      { pp_contact: hollow(10, 1) },
      { pp_contact: hollow(10, 2) },
      { groove: groove(10, 38), taper: { bottom: taper(45, 2) }, pp_contact: hollow(10, 3) },
      { extra: { top_cylinder: step(40, 20), bottom_cylinder: step(30, 60) } },
      { extra: { top_cylinder: step(30, 40), bottom_cylinder: step(35, 40) } },
      { taper: { top: taper(10, 20) }, extra: { top_cylinder: step(30, 20) } },
    ];
    for (const changes of degenerate) {
      const detector = build(icpc(changes));
      expect(Math.min(...edgesOf(detector.profile).map(lengthOf))).toBeGreaterThan(0.5);
      expect(new Set(corners(detector).map(String)).size).toBe(detector.profile.r.length);
    }
  });

  it("round edges as Pappus says", () => {
    const rounding = { top_radius_in_mm: 4, bottom_radius_in_mm: 2, borehole_radius_in_mm: 5 };
    const sliver = (edge: number, size: number) =>
      2 * PI * (edge - (size * (10 - 3 * PI)) / (12 - 3 * PI)) * size ** 2 * (1 - PI / 4);
    const expected = build(icpc()).volume - sliver(40, 4) - sliver(40, 2) + sliver(5, 5);
    expect(relativeError(build(icpc({ bulletization: rounding })).volume, expected)).toBeLessThan(1e-5);
  });

  it("weigh natural germanium, and warn of a mass more than 3 % off", () => {
    const warningsAt = (mass_in_g: number) => {
      const warnings: string[] = [];
      createDetector(describeLegend({ ...RING, production: { mass_in_g } }), {
        onWarning: (text) => warnings.push(text),
      });
      return warnings;
    };
    const mass = (PI * 875 * 20 * 5.3234) / 1000;
    expect(relativeError(build({ ...RING, production: {} }).mass, mass)).toBeLessThan(1e-12);
    expect(build({ ...RING, production: { enrichment: 0.078 } }).mass / mass).toBeCloseTo(1.02, 3);
    expect([warningsAt(mass / 1.029), warningsAt(0)]).toEqual([[], []]);
    expect(warningsAt(mass / 0.969)[0]).toMatch(/mass_in_g.*292\.7 g is 3\.1 % below/);
  });
});

describe("cracks", () => {
  it.each(oddDetectors().filter(({ cut }) => cut))(
    "leave $name the volume and face that slicing in x gives",
    (detector) => {
      const { x0, slope } = detector.cut ?? { x0: 0, slope: 0 };
      let [volume, face] = [0, 0];
      for (const edge of edgesOf(detector.profile)) {
        const dz = (edge.to.z - edge.from.z) / 600;
        for (let i = 0; dz !== 0 && i < 600; i++) {
          const z = edge.from.z + (i + 0.5) * dz;
          const r = radiusAt(edge, z);
          // x = r sin(angle), from the far rim to the cut.
          const last = Math.asin(Math.max(-1, Math.min(1, (x0 + slope * z) / r)));
          const width = (last + PI / 2) / 1000;
          for (let k = 0; k < 1000; k++)
            volume += 2 * (r * Math.cos(-PI / 2 + (k + 0.5) * width)) ** 2 * width * dz;
          face += 2 * r * Math.cos(last) * dz * Math.hypot(1, slope);
        }
      }
      expect(relativeError(detector.volume, volume)).toBeLessThan(1e-6);
      expect(relativeError(detector.edgeAreas.at(-1) ?? 0, face)).toBeLessThan(1e-4);
    },
  );

  it("remove the exact volume of a cylindrical wedge", () => {
    // The plane runs through a diameter of the bottom, and leaves the side at the height 30 mm.
    const geometry = {
      height_in_mm: 40,
      radius_in_mm: 30,
      pp_contact: hollow(2, 0),
      extra: { crack: crack(30, 45) },
    };
    const { volume, edgeAreas } = build(diodeOf("ppc", geometry));
    expect(relativeError(volume, PI * 900 * 40 - (2 / 3) * 900 * 30)).toBeLessThan(1e-12);
    expect(relativeError(edgeAreas.at(-1) ?? 0, (PI * 900 * Math.SQRT2) / 2)).toBeLessThan(1e-12);
  });

  it("have a flat radius from the axis in P00664B, from the rim otherwise, and none if symmetric", () => {
    const geometry = {
      height_in_mm: 40,
      radius_in_mm: 30,
      pp_contact: hollow(2, 0),
      extra: { crack: crack(22.5, 0) },
    };
    const named = build(diodeOf("ppc", geometry, "P00664B"));
    expect([named.cut?.x0, build(diodeOf("ppc", geometry)).cut?.x0]).toEqual([22.5, 7.5]);
    const [angle, chord] = [Math.acos(0.75), 2 * Math.sqrt(900 - 22.5 ** 2)];
    const disc = 900 * (PI - angle) + (22.5 * chord) / 2;
    expect(relativeError(named.area.total, 2 * disc + 40 * (60 * (PI - angle) + chord))).toBeLessThan(1e-12);
    expect(
      relativeError(createDetector(named.description, { symmetric: true }).volume, PI * 900 * 40),
    ).toBeLessThan(1e-12);
  });
});

describe("custom profiles", () => {
  const cylinder = {
    r: [0, 2, 10, 10, 0],
    z: [0, 0, 0, 5, 5],
    surfaces: ["pplus", "passive", "nplus", "nplus"],
  };

  it("are the same clockwise, with repeats, or with the axis listed", () => {
    const forms = [
      custom(cylinder.r.toReversed(), cylinder.z.toReversed(), cylinder.surfaces.toReversed()),
      custom([0, 2, 2, 10, 10, 0], [0, 0, 0, 0, 5, 5], ["PPLUS", "nplus", "passive", "nplus", "nplus"]),
      custom(cylinder.r, cylinder.z, [...cylinder.surfaces, "passive"]),
    ];
    for (const form of forms) expect(build(form).profile).toEqual(cylinder);
  });

  it("form a ring in either direction, or by repeating the first point", () => {
    expect(relativeError(build(RING).area.pplus, 2 * PI * 5 * 20)).toBeLessThan(1e-12);
    expect(
      build(custom([5, 5, 30, 30], [0, 20, 20, 0], ["pplus", "passive", "nplus", "passive"])).area,
    ).toEqual(build(RING).area);
    expect(
      build(custom([5, 30, 30, 5, 5], [0, 0, 20, 20, 0], RING.geometry.profile.surfaces)).profile,
    ).toEqual(build(RING).profile);
  });

  it("round into a sphere", () => {
    const sphere = build(
      custom([0, 20, 20, 0], [0, 0, 40, 40], ["nplus", "nplus", "nplus"], { rounding_in_mm: [0, 20, 20, 0] }),
    );
    expect(relativeError(sphere.volume, (4 / 3) * PI * 8000)).toBeLessThan((3 * 0.002) / 20);
    for (const { from, to } of edgesOf(sphere.profile))
      expect(20 - Math.hypot((from.r + to.r) / 2, (from.z + to.z) / 2 - 20)).toBeLessThanOrEqual(0.002);
  });
});

describe("impossible shapes", () => {
  const nplus = (count: number) => Array(count).fill("nplus");
  it.each([
    [icpc({ borehole: hollow(5, 85) }), /borehole\.depth_in_mm: .*85 mm.*80 mm/],
    [icpc({ borehole: hollow(5, 79), pp_contact: hollow(2, 2) }), /borehole\.depth_in_mm: .*79 mm.*78 mm/],
    [icpc({ borehole: hollow(41, 50) }), /borehole\.radius_in_mm: .*41 mm.*40 mm/],
    [icpc({ borehole: hollow(0, 50) }), /borehole\.radius_in_mm/],
    [icpc({ groove: groove(13, 10) }), /groove\.radius_in_mm\.inner: .*13 mm.*10 mm/],
    [
      icpc({ groove: groove(10, 39), taper: { bottom: taper(45, 2) } }),
      /groove\.radius_in_mm\.outer: .*39 mm.*38 mm/,
    ],
    [icpc({ groove: groove(10, 13, 80) }), /groove\.depth_in_mm/],
    [icpc({ pp_contact: hollow(11, 0) }), /pp_contact\.radius_in_mm: .*11 mm.*10 mm/],
    [
      icpc({ taper: { top: taper(5, 50), bottom: taper(5, 40) } }),
      /taper\.top\.height_in_mm: .*50 mm.*bottom taper.*40 mm/,
    ],
    [icpc({ taper: { top: taper(45, 41) } }), /taper\.top: .*41 mm.*40 mm/],
    [icpc({ taper: { top: taper(45, 25), borehole: taper(45, 15) } }), /taper\.borehole: .*20 mm.*15 mm/],
    [icpc({ taper: { borehole: taper(1, 51) } }), /taper\.borehole\.height_in_mm: .*51 mm.*50 mm/],
    [
      icpc({ borehole: hollow(12, 79) }),
      /geometry\.groove: the groove meets the borehole at r = 10 mm, z = 1 mm/,
    ],
    [icpc({ extra: { topgroove: hollow(20, 50) } }), /topgroove\.depth_in_mm/],
    [
      icpc({ extra: { top_cylinder: step(30, 50), bottom_cylinder: step(30, 25, 10) } }),
      /top_cylinder: .*50 mm.*45 mm/,
    ],
    [icpc({ extra: { crack: crack(80, 0) } }), /crack\.radius_in_mm: .*next to nothing/],
    [
      icpc({ bulletization: { borehole_radius_in_mm: 6 } }),
      /bulletization\.borehole_radius_in_mm: .*6 mm.*5 mm/,
    ],
    [{ ...icpc({ borehole: hollow(11, 50) }), type: "coax" }, /borehole\.radius_in_mm: .*11 mm.*10 mm/],
    [custom([0, 10, 2, 12, 0], [0, 5, 9, 1, 12], nplus(4)), /geometry\.profile: edge 0 meets edge 2/],
    [custom([0, 10, 5, 0], [0, 0, 0, 5], nplus(3)), /edge 0 meets edge 1/],
    [custom([1, 10, 10, 0], [0, 0, 5, 5], nplus(3)), /r_in_mm: .*1 mm, off the axis/],
    [custom([0, 10, 0, 10, 0], [0, 0, 5, 10, 10], nplus(4)), /touches the axis at z = 5 mm/],
    [custom([0, 10, 10, 0], [0, 0, 5], nplus(3)), /z_in_mm: there are 3 values for 4/],
    [custom([0, 10, 10, 0], [0, 0, 5, 5], nplus(2)), /surfaces: there are 2 surfaces for 4/],
    [custom([0, 0, 0], [1, 1, 1], nplus(2)), /encloses nothing/],
  ])("are refused by their field, with the numbers (%#)", (diode, message) => {
    expect(() => build(diode)).toThrow(message);
  });
});
