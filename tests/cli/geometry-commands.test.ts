import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { stringify } from "yaml";
import { loadDetector } from "../../src/jobs/detector/load-detector.js";
import { validateFiles } from "../../src/jobs/detector/validate-files.js";
import { groove, hollow, icpc, ODD_SHAPES } from "../geometry/shapes.js";
import { root } from "../support/environment.js";
import { longTest } from "../support/needs.js";
import { hpge, hpgeOk } from "../support/processes.js";
import { scratchFolder } from "../support/scratch.js";

const scratch = scratchFolder();
const examples = join(root, "metadata-examples");

function save(name: string, contents: string | Buffer | object): string {
  mkdirSync(dirname(scratch(name)), { recursive: true });
  writeFileSync(
    scratch(name),
    typeof contents === "string" || Buffer.isBuffer(contents) ? contents : JSON.stringify(contents),
  );
  return scratch(name);
}

describe("files as people save them", () => {
  const diode = { ...icpc(), note: "Müller" };
  const config = "# Müller\nxtal_length 80\nxtal_radius 38\npc_radius 3\n";
  const clean = { json: JSON.stringify(diode, null, 2), yaml: stringify(diode), config };

  it.each(Object.entries(clean))("give the clean %s file's result", async (extension, text) => {
    const load = (contents: string | Buffer) => loadDetector(save(`saved.${extension}`, contents));
    const expected = await load(text);
    const variants = [
      `\ufeff${text}`,
      Buffer.from(`\ufeff${text}`, "utf16le"),
      Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
      Buffer.from(text, "latin1"),
      text.replaceAll("\n", "\r\n"),
      text.replaceAll("  ", "\t"),
      text.replace(/ (?=\d)/g, "\t"),
      text.replace("icpc", "ICPC").replace("xtal_length", "XTAL_Length"),
    ];
    for (const variant of variants) expect(await load(variant)).toEqual(expected);
  });

  it("are refused with line and column if they are not JSON", async () => {
    for (const word of ["NaN", "eighty"]) {
      await expect(loadDetector(save("bad.json", clean.json.replace("80", word)))).rejects.toThrow(
        /bad\.json.*line 8, column 21/,
      );
    }
  });
});

it("tells a crystal or a layout from a detector", async () => {
  await expect(loadDetector(join(examples, "crystals/V80020.yaml"))).rejects.toThrow(
    /a crystal, not a detector.*--crystal/,
  );
  await expect(loadDetector(join(examples, "array.yaml"))).rejects.toThrow(/a layout, not a detector/);
});

it("reports a misspelt key, an impossible shape and each fault of the crystal together", async () => {
  const diode = save("together/diodes/V5A.json", icpc({ tapers: {}, groove: groove(13, 10) }, "V5A"));
  save("together/crystals/V5.json", { impurity_curve: { model: "linear_boule", parameters: {} } });
  const [{ faults }] = await validateFiles([diode]);
  expect(faults.map(({ field }) => field)).toEqual([
    "geometry.tapers",
    "geometry.groove.radius_in_mm.inner",
    "impurity_curve.parameters.a",
    "impurity_curve.parameters.b",
  ]);
});

describe("hpge validate", () => {
  longTest("passes the examples", () => {
    expect(hpge(["validate", examples])).toMatchObject({
      status: 0,
      stderr: "",
      stdout: "10 of 10 files valid; 0 faults, 0 warnings\n",
    });
  });

  longTest("reports every fault of a folder in one go", () => {
    save("faulty/diodes/V1A.json", {
      ...icpc({ borehole: hollow(5, 90), groove: groove(13, 10) }),
      production: { enrichment: 88 },
    });
    save("faulty/diodes/V2A.json", icpc({ grove: {}, radius_in_mm: -1 }));
    save("faulty/diodes/V3A.json", { ...icpc({}, "V3A"), production: { enrichment: 0.9, mass_in_g: 1000 } });
    save("faulty/diodes/broken.yaml", "geometry: [");
    save("faulty/crystals/V4.json", { impurity_curve: { model: "linear_boule", parameters: {} } });
    save("faulty/ppc.config", "xtal_length 40\nxtal_raduis 30\n");
    const { status, stdout, stderr } = hpge(["validate", scratch("faulty"), scratch("nowhere")]);
    expect([status, stdout]).toEqual([1, "1 of 7 files valid; 11 faults, 1 warning\n"]);
    const places = [
      "enrichment",
      "borehole.depth_in_mm",
      "radius_in_mm.inner",
      "grove",
      "geometry.radius_in_mm",
      "mass_in_g",
    ];
    for (const place of [...places, "broken.yaml", "parameters.b", "xtal_raduis", "nowhere"])
      expect(stderr).toContain(place);
  });
});

describe("hpge info", () => {
  it("prints JSON with the fixed keys, and heeds --symmetric and --dead-layer", () => {
    const file = save("cracked.json", ODD_SHAPES.flatCrack);
    const [cracked, bege] = JSON.parse(hpgeOk(["info", file, "example:bege", "--json"]));
    const [whole] = JSON.parse(hpgeOk(["info", file, "--json", "--symmetric", "--dead-layer", "0"]));
    expect(bege).toMatchObject({
      name: "B80010A",
      type: "bege",
      profile: { r_in_mm: [0, 7.5, 7.5, 10.5, 10.5, 36.5, 36.5, 0] },
    });
    expect(Object.keys(bege.area_in_mm2)).toEqual(["total", "pplus", "nplus", "passive"]);
    expect(cracked.mass_in_g).toBeLessThan(whole.mass_in_g);
    expect(whole.active_volume_in_mm3).toBe(whole.volume_in_mm3);
  });

  longTest("prints a row for each diode of a folder, and needs no sound crystal", () => {
    save("lot/diodes/V1A.json", icpc({}, "V1A"));
    save("lot/diodes/V2A.json", icpc({}, "=1+1"));
    save("lot/crystals/V1.json", { slices: 5 });
    const rows = hpgeOk(["info", scratch("lot"), "--csv"])
      .trim()
      .split("\n");
    expect(rows.map((row) => row.split(",")[0])).toEqual(["name", "V1A", "'=1+1"]);
    expect(hpgeOk(["info", scratch("lot/diodes/V1A.json")])).toMatch(
      /active volume .* assumed dead layer of 1 mm/,
    );
  });
});

describe("hpge build", () => {
  longTest("writes a folder as a row and a layout as it stands, by the extension", () => {
    hpgeOk(["build", join(examples, "diodes"), "-o", scratch("row.gdml"), "--surroundings", "argon"]);
    const gdml = readFileSync(scratch("row.gdml"), "utf8");
    expect(gdml.match(/(?<=<physvol name=")\w+/g)).toEqual(["B80010A", "C80040A", "P80030A", "V80020A"]);
    expect(gdml).toMatch(/materialref ref="LiquidArgon"[\s\S]*hpge_provenance/);
    hpgeOk(["build", join(examples, "array.yaml"), "-o", scratch("array.OBJ"), "--tolerance", "1"]);
    expect(readFileSync(scratch("array.OBJ"), "utf8").match(/^o /gm)).toHaveLength(4);
  });

  longTest("keeps earlier output unless a new one is complete and -w is given", () => {
    const output = save("kept.gdml", "earlier");
    expect(hpge(["build", "example:bege", "-o", output]).stderr).toMatch(/--overwrite/);
    expect(hpge(["build", "example:bege", "example:bege", "-wo", output]).stderr).toMatch(
      /two detectors are named/,
    );
    expect(readFileSync(output, "utf8")).toBe("earlier");
    expect(hpge(["build", "example:bege", "-o", scratch("a.step")]).stderr).toMatch(/\.gdml, \.stl/);
    expect(existsSync(scratch("a.step"))).toBe(false);
  });
});

describe("an assembly", () => {
  it("has its volume and contacts in info", () => {
    const [info] = JSON.parse(hpgeOk(["info", "example:segmented", "--json"]));
    expect(info.volume_in_mm3 / (Math.PI * (900 * 50 - 25 * 32))).toBeCloseTo(1, 5);
    expect(info.contacts[0]).toEqual({ id: 1, name: "core", potential_in_V: 3000 });
  });

  it("is built with an object for each body", () => {
    hpgeOk(["build", "example:segmented", "--tolerance", "0.5", "-o", scratch("segmented.obj")]);
    const objects = readFileSync(scratch("segmented.obj"), "utf8").match(/(?<=^o ).*/gm);
    expect(objects).toEqual([
      "segmented",
      "core",
      ..."ABCD".split("").map((each) => `segment_${each}`),
      "support",
    ]);
  });
});

it("suggests a flag only for a misspelling", () => {
  expect(hpge(["info", "example:bege", "--cvs"]).stderr).toContain("Did you mean --csv?");
  expect(hpge(["info", "example:bege", "--cv2d"]).stderr).not.toContain("Did you mean");
});
