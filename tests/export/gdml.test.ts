import { expect, it } from "vitest";
import { toGdml } from "../../src/export/index.js";
import { build, custom, icpc } from "../geometry/shapes.js";

it("registers a name with 0x under the name that Geant4 will keep, and says so", () => {
  const warnings: string[] = [];
  const text = toGdml(build(icpc({}, "bege_70x30")), { onWarning: (warning) => warnings.push(warning) });
  expect(text).toContain('<physvol name="bege_70X30">');
  expect(text).toContain('<auxiliary auxtype="bege_70X30" auxvalue="1"/>');
  expect(warnings).toEqual([expect.stringMatching(/^bege_70x30: .* named bege_70X30$/)]);
  expect(() => toGdml(["a0x", "a0X"].map((name) => build(icpc({}, name))))).toThrow(/two detectors/);
});

it("refuses more profile points or metadata than one file can hold", () => {
  const copies = (diode: object, count: number) => {
    const detector = build(diode);
    return Array.from({ length: count }, (_, index) => ({ ...detector, name: `copy${index}` }));
  };
  const z = Array.from({ length: 200 }, (_, index) => index);
  const tall = custom([0, ...z.map(() => 30), 0], [0, ...z, 199], ["pplus", ...z.map(() => "nplus")]);
  expect(() => toGdml(copies(tall, 1000))).toThrow(/202000 profile points in all exceed/);
  expect(() => toGdml(copies({ ...icpc(), note: "x".repeat(6e6) }, 3))).toThrow(/bytes of metadata exceed/);
});
