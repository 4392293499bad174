import { strFromU8, unzipSync } from "fflate";
import { type BufferGeometry, type Object3D, Vector3 } from "three";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";
import { OBJLoader } from "three/addons/loaders/OBJLoader.js";
import { PLYLoader } from "three/addons/loaders/PLYLoader.js";
import { STLLoader } from "three/addons/loaders/STLLoader.js";
import { describe, expect, it, vi } from "vitest";
import { convert } from "xmlbuilder2";
import { encodeMesh, type Mesh, toBufferGeometry, toMesh } from "../../src/export/index.js";
import { sceneMeshes } from "../../src/export/mesh.js";
import { activeRegion, activeVolume, createDetector, distanceToSurface } from "../../src/geometry/index.js";
import {
  build,
  groove,
  hollow,
  icpc,
  type Loose,
  ODD_SHAPES,
  oddDetectors,
  relativeError,
} from "../geometry/shapes.js";

type Triangle = Vector3[];

function trianglesOf(positions: ArrayLike<number>, indices?: ArrayLike<number>): Triangle[] {
  const corner = (slot: number) => new Vector3().fromArray(positions, 3 * (indices?.[slot] ?? slot));
  const count = indices ? indices.length / 3 : positions.length / 9;
  return Array.from({ length: count }, (_, i) => [0, 1, 2].map((k) => corner(3 * i + k)));
}

const ofMesh = ({ positions, triangles }: Mesh) => trianglesOf(positions, triangles);
const ofGeometry = (geometry: BufferGeometry) =>
  trianglesOf(geometry.attributes.position.array, geometry.index?.array);
const volumeOf = (triangles: Triangle[]) =>
  triangles.reduce((sum, [a, b, c]) => sum + a.dot(b.clone().cross(c)) / 6, 0);
const areaOf = (triangles: Triangle[]) =>
  triangles.reduce((sum, [a, b, c]) => sum + b.clone().sub(a).cross(c.clone().sub(a)).length() / 2, 0);

/** By coordinates alone, as an STL reader sees it: each edge is walked once in each direction. */
function isWatertight(triangles: Triangle[]): boolean {
  const edges = triangles.flatMap((corners) => {
    const names = corners.map(({ x, y, z }) => `${x},${y},${z}`);
    return names.map((name, k) => [name, names[(k + 1) % 3]]);
  });
  const walked = new Set(edges.map(([from, to]) => `${from}>${to}`));
  return (
    walked.size === edges.length && edges.every(([from, to]) => from !== to && walked.has(`${to}>${from}`))
  );
}

function meshesIn(scene: Object3D): Loose[] {
  const found: Loose[] = [];
  scene.updateMatrixWorld(true);
  scene.traverse((object: Loose) => object.isMesh && found.push(object));
  return found;
}

describe.each(oddDetectors())("the mesh of $name", (detector) => {
  it("is watertight and within its tolerance, with each surface's area", async () => {
    const mesh = await toMesh(detector, { tolerance: 0.03 });
    const triangles = ofMesh(mesh);
    expect(isWatertight(triangles)).toBe(true);
    expect(mesh.tolerance).toBeLessThanOrEqual(0.03);
    // Facets lose a share of the whole rings, also where a crack leaves only a sliver of them.
    const whole = createDetector(detector.description, { symmetric: true }).area;
    for (const [index, surface] of (["pplus", "nplus", "passive"] as const).entries()) {
      const own = triangles.filter((_, i) => mesh.surfaces[i] === index);
      expect(Math.abs(areaOf(own) - detector.area[surface])).toBeLessThanOrEqual(0.002 * whole[surface]);
      const middles = own.flatMap(([a, b, c]) => [a.clone().lerp(b, 0.5), b.clone().lerp(c, 0.5)]);
      const points = {
        x: middles.map(({ x }) => x),
        y: middles.map(({ y }) => y),
        z: middles.map(({ z }) => z),
      };
      expect(distanceToSurface(detector, points).every((d) => Math.abs(d) <= mesh.tolerance + 1e-5)).toBe(
        true,
      );
    }
  });

  it("stays watertight when cut open", async () => {
    for (const opening of [50, 90, 180, 270]) {
      const mesh = await toMesh(detector, { segments: 24, opening });
      expect(isWatertight(ofMesh(mesh)), `${opening} degrees`).toBe(true);
      expect(mesh.surfaces.at(-1)).toBe(3);
    }
  });
});

describe("meshes", () => {
  it.each(["flatCrack", "throughGroove", "pastAxis", "crackedRing"])(
    "approach the volume of %s",
    async (name) => {
      const detector = build(ODD_SHAPES[name]);
      const errorAt = async (tolerance: number) =>
        relativeError(volumeOf(ofMesh(await toMesh(detector, { tolerance }))), detector.volume);
      const [coarse, fine] = [await errorAt(0.01), await errorAt(1e-4)];
      expect(fine).toBeLessThan(1e-5);
      expect(fine).toBeLessThan(coarse / 50);
    },
  );

  it("are too small by 4/3 × tolerance/radius", async () => {
    const detector = build(icpc());
    const mesh = await toMesh(detector);
    expect(mesh.tolerance).toBeLessThanOrEqual(0.01);
    const missing = 1 - volumeOf(ofMesh(mesh)) / detector.volume;
    expect(missing / ((4 / 3) * (mesh.tolerance / detector.radius))).toBeCloseTo(1, 2);
  });

  it("take any profile, and lose the quarter x > 0, y < 0 to an opening of 90", async () => {
    const detector = build(icpc());
    const triangles = ofMesh(await toMesh(activeRegion(detector).profile, { opening: 90 }));
    expect(relativeError(volumeOf(triangles), 0.75 * activeVolume(detector))).toBeLessThan(5e-4);
    expect(triangles.flat().some(({ x, y }) => x > 1e-4 && y < -1e-4)).toBe(false);
  });

  it("stay watertight when an opening ends on a row of vertices", async () => {
    const detector = build(icpc({ pp_contact: hollow(1, 2) }));
    for (let opening = 15; opening < 360; opening += 15) {
      expect(isWatertight(ofMesh(await toMesh(detector, { segments: 24, opening }))), `${opening}°`).toBe(
        true,
      );
    }
  });

  it("stay watertight far from the origin, where float32 merges the vertices of a short edge", async () => {
    const detector = build(icpc({ groove: groove(10, 13, 1e-4) }));
    const placement = { detector, uid: 1, position: [0, 0, 9000], rotation: 0, flipped: false } as const;
    const [mesh] = await sceneMeshes({ medium: "vacuum", placements: [placement] }, { segments: 12 });
    expect(isWatertight(ofMesh(mesh))).toBe(true);
    expect([mesh.positions.length / 3, mesh.surfaces.length]).toEqual([2 + 12 * 7, 2 * 12 * 7]);
  });

  it("refuse options out of range, and sizes past the limit", async () => {
    await expect(toMesh(build(icpc()), { tolerance: 0 })).rejects.toThrow(/tolerance/);
    await expect(toMesh(build(icpc()), { opening: 360 })).rejects.toThrow(/opening/);
    await expect(toMesh(build(icpc()), { tolerance: 1e-300 })).rejects.toThrow(/limit/);
  });

  it("become a BufferGeometry with groups, colours and outward normals", async () => {
    const mesh = await toMesh(build(icpc()));
    const geometry = await toBufferGeometry(mesh);
    expect(volumeOf(ofGeometry(geometry))).toBeCloseTo(volumeOf(ofMesh(mesh)), 6);
    expect(geometry.groups.map(({ materialIndex }) => materialIndex)).toEqual([0, 1, 2]);
    expect(geometry.attributes.normal.getZ(0)).toBe(-1);
    expect(geometry.attributes.color.getX(0)).toBeGreaterThan(geometry.attributes.color.getZ(0));
  });
});

describe("mesh files, read back by three.js", async () => {
  const name = '<mesh/> &amp; "é"';
  const meshes = await sceneMeshes([build({ ...ODD_SHAPES.everything, name }), build(ODD_SHAPES.ring)], {
    tolerance: 0.2,
  });
  const volume = volumeOf(meshes.flatMap(ofMesh));
  const encoded = async (format: Loose) => (await encodeMesh(meshes, format)).slice().buffer;
  const text = async (format: string) => new TextDecoder().decode(await encoded(format));
  const expectWhole = (triangles: Triangle[], scale = 1) => {
    expect(isWatertight(triangles)).toBe(true);
    expect(relativeError(volumeOf(triangles) * scale, volume)).toBeLessThan(1e-6);
  };

  it("STL", async () => {
    expectWhole(ofGeometry(new STLLoader().parse(await encoded("stl"))));
    expect(await text("stl")).toMatch(/^hpge .* tolerance 0\.1\d+ mm/);
  });

  it("OBJ", async () => {
    const parts = meshesIn(new OBJLoader().parse(await text("obj")));
    expectWhole(parts.flatMap(({ geometry }) => ofGeometry(geometry)));
    expect(parts.map((part) => part.name)).toEqual([
      "pplus",
      "nplus",
      "passive",
      "pplus",
      "nplus",
      "passive",
    ]);
    expect(await text("obj")).toMatch(/^# hpge_provenance .*"tolerance_in_mm":0\.1/);
  });

  it("PLY", async () => {
    const geometry = new PLYLoader().parse(await encoded("ply"));
    expectWhole(ofGeometry(geometry));
    expect(new Set(geometry.attributes.color.array).size).toBeGreaterThanOrEqual(8);
  });

  it.each(["glb", "gltf"])("%s, in metres with y up", async (format) => {
    vi.stubGlobal("ProgressEvent", Event);
    const { scene, asset } = await new GLTFLoader().parseAsync(await encoded(format), "");
    const parts = meshesIn(scene);
    const triangles = parts.flatMap((part) =>
      ofGeometry(part.geometry).map((corners) => corners.map((v) => v.applyMatrix4(part.matrixWorld))),
    );
    expectWhole(triangles, 1e9);
    expect(Math.max(...triangles.flat().map(({ y }) => y))).toBeCloseTo(0.08, 9);
    expect(parts.slice(0, 3).map(({ material }) => material.name)).toEqual(["pplus", "nplus", "passive"]);
    expect(asset.extras.hpge_provenance.format).toBe("mesh");
  });

  it("3MF, by its XML", async () => {
    const files = unzipSync(new Uint8Array(await encoded("3mf")));
    expect(Object.keys(files)).toEqual(["[Content_Types].xml", "_rels/.rels", "3D/3dmodel.model"]);
    const xml = strFromU8(files["3D/3dmodel.model"]);
    const { model } = convert(xml, { format: "object" }) as Loose;
    const numbers = (rows: Loose[], ...keys: string[]) =>
      rows.flatMap((row) => keys.map((key) => Number(row[`@${key}`])));
    const objects: Loose[] = model.resources.object;
    expectWhole(
      objects.flatMap(({ mesh }) =>
        trianglesOf(
          numbers(mesh.vertices.vertex, "x", "y", "z"),
          numbers(mesh.triangles.triangle, "v1", "v2", "v3"),
        ),
      ),
    );
    expect(numbers(objects[0].mesh.triangles.triangle, "p1")).toEqual([...meshes[0].surfaces]);
    expect(xml).toContain('name="&lt;mesh/&gt; &amp;amp; &quot;é&quot;"');
  });
});
