import { readFileSync } from "node:fs";
import { join } from "node:path";
import { strFromU8, unzipSync } from "fflate";
import { type BufferGeometry, Mesh, type Object3D } from "three";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";
import { OBJLoader } from "three/addons/loaders/OBJLoader.js";
import { PLYLoader } from "three/addons/loaders/PLYLoader.js";
import { STLLoader } from "three/addons/loaders/STLLoader.js";
import { describe, expect, it, vi } from "vitest";
import { convert } from "xmlbuilder2";
import { build, type Loose } from "../geometry/shapes.js";
import { root } from "../support/environment.js";

const bytesOf = (name: string) => new Uint8Array(readFileSync(join(root, "tests", "fixtures", name)));
const textOf = (name: string) => strFromU8(bytesOf(name));
const jsonIn = (text: string) => JSON.parse(text.replaceAll("&quot;", '"'));
const stamp = { format_version: 1, program: "hpge", program_version: "1.0.0", seed: null };

it("rebuilds the detectors in a GDML file of format 1", () => {
  const { gdml } = convert(textOf("gdml-v1.gdml"), { format: "object" }) as Loose;
  const [metadata, uids, record] = gdml.userinfo.auxiliary;
  expect(jsonIn(record["@auxvalue"])).toMatchObject({
    ...stamp,
    format: "gdml",
    inputs: expect.arrayContaining(["metadata-examples/array.yaml"]),
    settings: { medium: "argon", cracked: [] },
  });
  expect(uids.auxiliary.map((entry: Loose) => `${entry["@auxtype"]} ${entry["@auxvalue"]}`)).toEqual([
    "V80020A 1",
    "B80010A 2",
    "C80040A 3",
    "P80030A 4",
  ]);
  for (const [index, { rzpoint }] of gdml.solids.genericPolycone.entries()) {
    const { r, z } = build(jsonIn(metadata.auxiliary[index]["@auxvalue"])).profile;
    expect(rzpoint.map((point: Loose) => [+point["@r"], +point["@z"]])).toEqual(
      r.map((_, i) => [r[i], z[i]]),
    );
  }
});

describe("example:bege in 20 segments, in a mesh file of format 1", () => {
  const record = {
    ...stamp,
    format: "mesh",
    inputs: ["example:bege"],
    settings: { unit: "mm", tolerance_in_mm: expect.closeTo(36.5 * (1 - Math.cos(Math.PI / 20)), 9) },
  };
  const stampIn = (name: string) => JSON.parse(/hpge_provenance (.*)/.exec(textOf(name))?.[1] ?? "");

  function expectCrystal(content: Object3D | BufferGeometry) {
    const corners: number[] = [];
    ("traverse" in content ? content : new Mesh(content)).traverse(({ geometry }: Loose) => {
      if (geometry)
        corners.push(...(geometry.index ? geometry.toNonIndexed() : geometry).attributes.position.array);
    });
    const largest = (axis: number) => Math.max(...corners.filter((_, slot) => slot % 3 === axis));
    expect([corners.length / 9, largest(0), largest(2)]).toEqual([240, 36.5, 31]);
  }

  it("STL", () => {
    expectCrystal(new STLLoader().parse(bytesOf("mesh-v1.stl").buffer));
    expect(textOf("mesh-v1.stl")).toMatch(/^hpge 1\.0\.0, format version 1, mm, tolerance 0\.449 mm/);
  });

  it("OBJ and PLY", () => {
    expectCrystal(new OBJLoader().parse(textOf("mesh-v1.obj")));
    expectCrystal(new PLYLoader().parse(bytesOf("mesh-v1.ply").buffer));
    expect([stampIn("mesh-v1.obj"), stampIn("mesh-v1.ply")]).toMatchObject([record, record]);
  });

  it.each(["glb", "gltf"])("%s", async (format) => {
    vi.stubGlobal("ProgressEvent", Event);
    const { scene, asset } = await new GLTFLoader().parseAsync(bytesOf(`mesh-v1.${format}`).buffer, "");
    expectCrystal(scene);
    expect(asset.extras.hpge_provenance).toMatchObject(record);
  });

  it("3MF", () => {
    const xml = strFromU8(unzipSync(bytesOf("mesh-v1.3mf"))["3D/3dmodel.model"]);
    const { model } = convert(xml, { format: "object" }) as Loose;
    expect(model.resources.object.mesh.triangles.triangle).toHaveLength(240);
    expect(jsonIn(model.metadata["#"])).toMatchObject(record);
  });
});
