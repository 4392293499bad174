import { mkdirSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { stringify } from "yaml";
import { type Assembly, isAssembly } from "../../src/assembly/assembly.js";
import { inUnit, parseQuantity } from "../../src/assembly/config/quantity.js";
import { readAssemblyConfig } from "../../src/assembly/config/read-config.js";
import { chargeDensity, correctedDensity } from "../../src/assembly/density.js";
import { boundsOf } from "../../src/csg/bounds.js";
import { containsPoint } from "../../src/csg/distance.js";
import { loadAnyDetector, loadDetector } from "../../src/jobs/detector/load-detector.js";
import { validateFiles } from "../../src/jobs/detector/validate-files.js";
import { scratchFolder } from "../support/scratch.js";

const TUBE = { tube: { r: 10, h: 10 } };
const WALL = { tube: { r: { from: 10, to: 10 }, h: 10 } };

function config(semiconductor: object = {}, detector: object = {}, top: object = {}) {
  const contacts = [{ id: 1, potential: 100, geometry: WALL }];
  const crystal = { material: "HPGe", geometry: TUBE, ...semiconductor };
  return { units: { length: "mm" }, detectors: [{ semiconductor: crystal, contacts, ...detector }], ...top };
}

function read(data: object, warnings: string[] = []): Assembly {
  return readAssemblyConfig({ file: "a.yaml", data }, { onWarning: (warning) => warnings.push(warning) });
}

const rounded = (values: readonly number[]) => values.map((value) => Number(value.toFixed(9)) + 0);
const boundsAt = (geometry: object, more: object = {}, detector: object = {}) =>
  rounded(boundsOf(read(config({ geometry, ...more }, detector)).semiconductor.solid).flat());

describe("units", () => {
  it.each([
    ["1e7cm^-3", "1/mm^3", 1e4],
    ["38609cm^2/(V*s)", "m^2/V/s", 3.8609],
    ["-45°", "rad", -Math.PI / 4],
    ["18minute", "s", 1080],
    ["1μs", "ns", 1000],
    ["2 um", "mm", 0.002],
    ["1e10/cm^3", "m^-3", 1e16],
    ["1/2cm", "1/m", 50],
    ["11800cal/mol", "J/mol", 49_371.2],
    ["-196°C", "K", 77.15],
    ["3.5kV", "V", 3500],
  ])("reads %s", (text, unit, value) => {
    expect((inUnit(parseQuantity(text), unit) ?? 0) / value).toBeCloseTo(1, 12);
  });

  it("are metres by default, and scale bare densities", () => {
    const density = { name: "linear", offset: 1e16, gradient: { x: "1e9cm^-4" } };
    const { semiconductor } = read(config({ impurity_density: density }, {}, { units: undefined }));
    expect(boundsOf(semiconductor.solid)[2]).toEqual([-5000, 5000]);
    expect(chargeDensity(semiconductor.impurity)(10, 0, 0)).toBeCloseTo(11, 12);
  });

  it("may be Celsius, kV and radians", () => {
    const units = { length: "cm", temperature: "Celsius", potential: "kV", angle: "rad" };
    const geometry = { tube: { r: 0.7, h: 1, phi: { from: 0, to: 6.283185307 } } };
    const { semiconductor, contacts } = read(config({ temperature: -190, geometry }, {}, { units }));
    expect([semiconductor.temperature, contacts[0].potential]).toEqual([83.15, 1e5]);
    expect(semiconductor.solid).toEqual({ kind: "polycone", r: [0, 7, 7, 0], z: [-5, -5, 5, 5] });
  });
});

describe("transformations", () => {
  const box = { widths: [2, 4, 6] };

  it("rotate a primitive before they move it, and a wrapper about the outer origin", () => {
    expect(boundsAt({ box: { ...box, rotate: { Z: 90 }, origin: [10, 0, 0] } })).toEqual([
      8, 12, -1, 1, -3, 3,
    ]);
    expect(boundsAt({ rotate: { z: 90, translate: { x: 10, box } } })).toEqual([-2, 2, 9, 11, -3, 3]);
  });

  it("apply the last axis first, and read a matrix by columns", () => {
    const moved = { translate: { x: 10, box } };
    // Rz takes x to y, and Rx then takes y to z.
    expect(boundsAt({ rotate: { XZ: [90, 90], ...moved } })).toEqual([-2, 2, -3, 3, 9, 11]);
    expect(boundsAt({ rotate: { M: [0, 1, 0, -1, 0, 0, 0, 0, 1], ...moved } })).toEqual([
      -2, 2, 9, 11, -3, 3,
    ]);
  });

  it("apply an object's own before the detector's", () => {
    const bounds = boundsAt({ box }, { translate: { x: 10 } }, { rotate: { Z: 90 }, translate: { z: 3 } });
    expect(bounds).toEqual([-2, 2, 9, 11, 0, 6]);
  });

  it("turn theta from outwards to +z, and let phi pass 0", () => {
    const torus = { r_torus: 10, r_tube: 2, theta: { from: 0, to: 90 }, phi: { from: 270, to: 90 } };
    expect(boundsAt({ torus })).toEqual([0, 12, -12, 12, 0, 2]);
  });
});

it.each([
  [{ name: "constant", value: "-5e9cm^-3", corrections: { scale: 0.8, offset: "-5e8cm^-3" } }, -4.5],
  [{ name: "cylindrical", offset: -1e7, gradient: { r: 1e5, z: -1e5 } }, -10 + 0.5 - 1],
  [{ name: "linear", x: { init: 1e6, gradient: 1e6 }, z: { init: 2e6, gradient: 0 } }, 6],
  [{ name: "parabolic_boule", a: 1e6, b: 1e5, c: 1e3, det_z0: 30 }, 1 + 2 + 0.4],
  [
    {
      name: "linear_exponential_boule",
      a: -1e6,
      n: -1e6,
      l: 10,
      m: 5,
      det_z0: 30,
      corrections: { scale: 2, offset: 1e6 },
    },
    -1 - 2 * Math.exp(2),
  ],
])("reads the impurity density %j", (impurity_density, expected) => {
  expect(chargeDensity(read(config({ impurity_density })).semiconductor.impurity)(3, 4, 10)).toBeCloseTo(
    expected,
    9,
  );
});

it("scales every term of a density with a radial profile", () => {
  const radial = { add: 3, multiply: 1.5, power: 2, radius: 30 };
  const impurity = { profile: { model: "table", z: [0], values: [7] }, scale: 1.1, offset: 2, radial };
  const density = { kind: "legend", impurity };
  const [whole, half] = [density, correctedDensity(density, 0.5, 0)].map((each) =>
    chargeDensity(each)(20, 5, 1),
  );
  expect(half).toBeCloseTo(whole / 2, 12);
});

it("reads passives, walls, trapping and dead volumes", () => {
  const charge_density = { name: "constant", value: "1.602176634e-4C/m^3" };
  const passives = [
    { material: "copper", potential: 5, geometry: TUBE },
    { material: "PEN", charge_density, geometry: TUBE },
  ];
  const phi = { to: 30, boundaries: { left: "periodic", right: "reflecting" } };
  const grid = {
    coordinates: "cylindrical",
    axes: { r: 20, phi, z: { from: -9, to: 9, boundaries: "fixed" } },
  };
  const charge_trapping_model = { model: "Boggs", parameters: { "nσe-1": "100cm", nσh: 0.5 } };
  const volumes = { passives, virtual_drift_volumes: [{ model: "dead", geometry: TUBE }] };
  const assembly = read(config({ charge_trapping_model }, volumes, { grid, medium: "LAr" }));
  expect(assembly).toMatchObject({
    medium: { permittivity: 1.505 },
    passives: [{ potential: 5 }, { material: { permittivity: 3 }, charge: { offset: 1 } }],
    world: {
      r: { range: [0, 20] },
      phi: { walls: ["mirror", "mirror"] },
      z: { walls: ["grounded", "grounded"] },
    },
    semiconductor: { trapping: { electronLength: 1000, holeLength: 2000, holeMass: 0.21 } },
    deadVolumes: [{ kind: "polycone" }],
  });
});

it("adds the lithium layer to its contact, as deep as the junction", () => {
  const { semiconductor, contacts } = read(
    config({ impurity_density: { name: "PtypePNjunction", doped_contact_id: 1 } }),
  );
  // Solved with Python's math.erfc. With R rounded to 1.98 cal/(mol·K) it is the 1.042718 of the peer's example.
  expect(semiconductor.lithiumLayer?.depth).toBeCloseTo(1.060956, 6);
  const inContact = containsPoint(contacts[0].solid);
  expect([8.93, 8.95, 10, 10.01].map((r) => inContact(0, r, 5))).toEqual([false, true, true, false]);
});

it.each([
  [
    config({ geometry: { tube: { r: 1, h: "2V" } } }),
    /a.yaml: detectors\[0\].semiconductor.geometry.tube.h: "2V" has the wrong dim/,
  ],
  [config({ geometry: { tube: { r: "1,5", h: 2 } } }), /tube.r: "1,5" is not a number/],
  [config({ geometry: { tube: { r: -1, h: 2 } } }), /tube.r: -1 is out of range/],
  [config({ geometry: { tube: { r: { from: 2, to: 1 }, h: 2 } } }), /"from" is larger than "to"/],
  [config({ geometry: { tueb: { r: 1, h: 2 } } }), /no solid here. Did you mean "tube"/],
  [config({ geometry: { ...TUBE, sphere: { r: 1 } } }), /stand side by side/],
  [config({ geometry: { sphere: { r: 1, phi: { from: 0, to: 90 } } } }), /sphere cannot have a range/],
  [config({ geometry: { rotate: { M: [1, 0, 0, 0, 1, 0, 0, 0, -1], ...TUBE } } }), /not a rotation matrix/],
  [config({ geometry: { union: Array(5000).fill(TUBE) } }), /solids exceed the limit/],
  [config({ geometry: { polycone: { r: [0, 5, 0, 5], z: [0, 0, 5, 5] } } }), /crosses itself/],
  [config({ material: "GaAs" }), /material: "GaAs" is not a known material. Choose from/],
  [config({ impurity_density: { name: "PtypePNjunction", doped_contact_id: 2 } }), /there is no contact 2/],
  [config({}, { contacts: [{ id: 1, geometry: WALL }] }), /contacts\[0\]: "potential" is missing/],
  [config({}, {}, { units: { length: "V" } }), /units.length: "V" is not a unit of length/],
  [{ objects: [] }, /before version 0.6/],
])("refuses fault %#", (data, message) => expect(() => read(data)).toThrow(message));

it.each([
  [config({}, {}, { units: {} }), /the crystal is 20 m long/],
  [config({ impurity_densty: {} }), /impurity_densty: this key is not used. Did you mean "impurity_density"/],
  [config({ geometry: { ...TUBE, translate: { z: 1 } } }), /translate: this is ignored/],
  [config({}, { passives: [{ material: "Cu", geometry: TUBE }] }), /so it is a dielectric/],
  [
    config({}, {}, { grid: { coordinates: "cylindrical", axes: { r: { from: 1, to: 20 } } } }),
    /r.from: this is ignored/,
  ],
])("warns of surprise %#", (data, message) => {
  const warnings: string[] = [];
  read(data, warnings);
  expect(warnings).toEqual([expect.stringMatching(message)]);
});

describe("files", () => {
  const scratch = scratchFolder();
  const save = (name: string, data: object | string) => {
    mkdirSync(scratch(name, ".."), { recursive: true });
    writeFileSync(scratch(name), typeof data === "string" ? data : stringify(data));
    return scratch(name);
  };

  it("include others from their own folder, and later files win", async () => {
    save("whole/parts/a.yaml", { temperature: 80, include: "b.json" });
    save("whole/parts/b.json", JSON.stringify({ material: "Si" }));
    save("whole/parts/c.yaml", { temperature: 90 });
    const file = save(
      "whole/main.yaml",
      config({ temperature: 70, include: ["parts/a.yaml", "parts/c.yaml"] }),
    );
    const assembly = await loadAnyDetector(file);
    expect(assembly).toMatchObject({
      semiconductor: { temperature: 90, material: { name: "Si" } },
      inputs: { length: 4 },
    });
    expect(await validateFiles([scratch("whole")])).toEqual([{ file, faults: [], warnings: [] }]);
  });

  it("name a missing include, a fault in an included file, and a loop", async () => {
    const including = (path: string) => loadAnyDetector(save("main.yaml", config({ include: path })));
    await expect(including("gone.yaml")).rejects.toThrow(
      /semiconductor.include: the included file .*gone.yaml does not/,
    );
    await expect(including(save("cold.yaml", { temperature: 0 }))).rejects.toThrow(
      /cold.yaml: temperature: 0 is out/,
    );
    await expect(including(save("loop.yaml", { include: "loop.yaml" }))).rejects.toThrow(/includes itself/);
  });

  it("are refused when their includes multiply or nest too deeply", async () => {
    for (let level = 0; level < 20; level++) {
      save(`deep${level}.yaml`, { include: `deep${level + 1}.yaml` });
      save(`wide${level}.yaml`, level < 9 ? { include: Array(9).fill(`wide${level + 1}.yaml`) } : { a: 1 });
    }
    await expect(loadAnyDetector(scratch("deep0.yaml"))).rejects.toThrow(/levels of includes exceed/);
    await expect(loadAnyDetector(scratch("wide0.yaml"))).rejects.toThrow(/includes exceed the limit/);
  });

  it("are not valid if nothing is left of the crystal", async () => {
    const [{ faults }] = await validateFiles([
      save("empty.yaml", config({ geometry: { difference: [TUBE, TUBE] } })),
    ]);
    expect(faults.map(({ problem }) => problem)).toEqual(["the crystal has no volume"]);
  });

  it("are recognised by their content, whatever their names", async () => {
    const siggen = "# a point contact\nxtal_length 50\nxtal_radius 34\npc_length 2\npc_radius 1.5\n";
    for (const name of ["ppc.conf", "ppc.txt", "ppc", "ppc.yaml"])
      expect((await loadDetector(save(name, siggen))).radius).toBe(34);
    expect(isAssembly(await loadAnyDetector(save("yaml.config", config())))).toBe(true);
    expect(isAssembly(await loadAnyDetector(save("json.txt", JSON.stringify(config()))))).toBe(true);
    await expect(loadDetector("example:segmented")).rejects.toThrow(/loadAnyDetector/);
  });

  it("of other kinds are refused with the reason, and no false suggestion", async () => {
    const greta = save("greta.config", "xtal_type 0\nxtal_length 90\nxtal_radius 40\ncore_radius 6\n");
    await expect(loadDetector(greta)).rejects.toThrow(/GRETA's segmented crystals, a kind that is not read/);
    const geometry = { height_in_mm: 80, radius_in_mm: 38, topgroove: { radius_in_mm: 20, depth_in_mm: 3 } };
    await expect(loadDetector(save("old.yaml", { type: "icpc", geometry }))).rejects.toThrow(
      /geometry.extra.topgroove/,
    );
  });
});
