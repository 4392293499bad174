import type { Assembly } from "../assembly/assembly.js";
import { type Body, bodiesOf, boundsOfAll } from "../assembly/bodies.js";
import { PROVENANCE_KEY, provenance } from "../core/provenance.js";
import { boundsOf } from "../csg/bounds.js";
import type { Solid } from "../csg/solid.js";
import { emptyCrystalFault, facetedVolumes, ROUGH_SEGMENTS } from "./assembly-mesh.js";
import { addAuxiliary, addVolume, finishGdml, startGdml, WORLD_MARGIN } from "./gdml.js";
import { addAssemblyMaterials } from "./gdml-materials.js";
import { addSolid, addTransform, withoutSheets } from "./gdml-solids.js";
import { addElement, asciiJson } from "./xml.js";

/**
 * A body is left out if less than this fraction of its volume remains. That is the accuracy of our volumes, so
 * the rest cannot be told from nothing.
 */
const NEGLIGIBLE_SHARE = 1e-4;

function boundsOverlap(a: Solid, b: Solid): boolean {
  const other = boundsOf(b);
  return boundsOf(a).every(
    ([from, to], axis) => Math.min(to, other[axis][1]) - Math.max(from, other[axis][0]) > 1e-9,
  );
}

/**
 * The bodies that have a volume, cut so that none overlaps another, as Geant4 demands. The crystal stays
 * whole, with the contacts in it. Outside it, contacts win over passives, and later objects over earlier.
 */
async function separateBodies(assembly: Assembly, wasmUrl?: string): Promise<Body[]> {
  const [crystal, ...others] = bodiesOf(assembly);
  const inRole = (role: Body["role"]): Body[] => others.filter((body) => body.role === role).reverse();
  const placed: Body[] = [];
  const taken: Solid[] = [];
  for (const body of [crystal, ...inRole("contact"), ...inRole("passive")]) {
    const solid = withoutSheets(body.solid);
    if (!solid) continue;
    const near = taken.filter((other) => boundsOverlap(solid, other));
    const rest: Solid = near.length > 0 ? { kind: "difference", parts: [solid, ...near] } : solid;
    const [whole, left = whole] = await facetedVolumes([...new Set([solid, rest])], ROUGH_SEGMENTS, wasmUrl);
    if (left <= NEGLIGIBLE_SHARE * whole) continue;
    placed.push({ ...body, solid: rest });
    taken.push(solid);
  }
  if (placed[0]?.role === "crystal") return placed;
  throw emptyCrystalFault(assembly.inputs[0]);
}

/** Geant4 cuts a name at "0x", and XML allows few characters in an identifier. */
const identifier = (name: string): string =>
  name
    .replace(/[^\w.-]+/g, "_")
    .replaceAll("0x", "0X")
    .replace(/^(?![a-z_])/i, "_");

/** GDML for an assembly: the crystal under its name, and each contact and passive that has a volume outside it. */
export async function assemblyGdml(assembly: Assembly, wasmUrl?: string): Promise<string> {
  const bodies = await separateBodies(assembly, wasmUrl);
  const crystalName = identifier(assembly.name);
  const names = bodies.map(({ role, key }) => (role === "crystal" ? crystalName : `${crystalName}_${key}`));
  const worldName = crystalName === "world" ? "world_" : "world";
  const gdml = startGdml();
  const materialName = addAssemblyMaterials(gdml, [
    assembly.medium,
    ...bodies.map(({ material }) => material),
  ]);

  const solids = addElement(gdml, "solids");
  const written = bodies.map(({ solid }, index) => {
    let count = 0;
    return addSolid(solids, solid, () => `${names[index]}_solid${++count}`);
  });
  const [x, y, z] = boundsOfAll(bodies).map(
    ([from, to]) => 2 * Math.ceil(Math.max(-from, to) + WORLD_MARGIN),
  );
  addElement(solids, "box", { name: `${worldName}_box`, x, y, z, lunit: "mm" });

  const structure = addElement(gdml, "structure");
  for (const [index, { material }] of bodies.entries())
    addVolume(structure, names[index], materialName(material), written[index].name);
  const world = addVolume(structure, worldName, materialName(assembly.medium), `${worldName}_box`);
  for (const [index, name] of names.entries()) {
    const physical = addElement(world, "physvol", { name });
    addElement(physical, "volumeref", { ref: name });
    addTransform(physical, name, written[index], "frame");
  }

  const info = addElement(gdml, "userinfo");
  addAuxiliary(addAuxiliary(info, "RMG_detector", "germanium"), crystalName, 1);
  const record = provenance("gdml", { inputs: assembly.inputs, settings: { medium: assembly.medium.name } });
  addAuxiliary(info, PROVENANCE_KEY, asciiJson(record));
  return finishGdml(gdml, worldName);
}
