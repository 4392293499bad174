import { zipSync } from "fflate";
import { create } from "xmlbuilder2";
import { PROVENANCE_KEY, type Provenance } from "../core/provenance.js";
import { MESH_SURFACES, type Mesh, SURFACE_COLOURS } from "./mesh-data.js";
import { joinBytes, triples, utf8 } from "./mesh-formats.js";
import { addElement, asciiJson, literal, type XmlNode } from "./xml.js";

const PACKAGING = "http://schemas.openxmlformats.org/package/2006";
const MANUFACTURING = "http://schemas.microsoft.com/3dmanufacturing";
const MODEL_PATH = "3D/3dmodel.model";
const MATERIALS_ID = 1;
/** A fixed date, so that reruns give equal bytes. */
const ZIP_DATE = new Date(2000, 0, 1);

const root = (namespace: string, name: string): XmlNode =>
  create({ version: "1.0", encoding: "UTF-8" }).ele(namespace, name);

function meshXml({ positions, triangles, surfaces }: Mesh): Uint8Array[] {
  const vertices = triples(positions, ([x, y, z]) => `<vertex x="${x}" y="${y}" z="${z}"/>`);
  const faces = triples(
    triangles,
    ([a, b, c], index) =>
      `<triangle v1="${a}" v2="${b}" v3="${c}" pid="${MATERIALS_ID}" p1="${surfaces[index]}"/>`,
  );
  return [
    utf8("<mesh><vertices>\n"),
    ...vertices,
    utf8("</vertices><triangles>\n"),
    ...faces,
    utf8("</triangles></mesh>"),
  ];
}

function modelXml(meshes: readonly Mesh[], record: Provenance): Uint8Array {
  const model = root(`${MANUFACTURING}/core/2015/02`, "model").att({
    unit: "millimeter",
    "xmlns:hpge": "urn:hpge",
  });
  addElement(model, "metadata", { name: `hpge:${PROVENANCE_KEY}` }).txt(literal(asciiJson(record)));
  const resources = addElement(model, "resources");
  const build = addElement(model, "build");
  const materials = addElement(resources, "basematerials", { id: MATERIALS_ID });
  for (const name of MESH_SURFACES) {
    const hex = SURFACE_COLOURS[name].map((channel) => channel.toString(16).padStart(2, "0")).join("");
    addElement(materials, "base", { name, displaycolor: `#${hex.toUpperCase()}` });
  }
  for (const [index, { name }] of meshes.entries()) {
    const id = MATERIALS_ID + 1 + index;
    addElement(
      addElement(resources, "object", { id, name, type: "model", pid: MATERIALS_ID, pindex: 1 }),
      "mesh",
    );
    addElement(build, "item", { objectid: id });
  }
  // The meshes hold only numbers, and far too many for a document tree.
  const [head, ...tails] = model.end().split("<mesh/>").map(utf8);
  return joinBytes([head, ...meshes.flatMap((mesh, index) => [...meshXml(mesh), tails[index]])]);
}

/** An object for each detector, with surface types as base materials. */
export function encode3mf(meshes: readonly Mesh[], record: Provenance): Uint8Array {
  const types = root(`${PACKAGING}/content-types`, "Types");
  addElement(types, "Default", {
    Extension: "rels",
    ContentType: "application/vnd.openxmlformats-package.relationships+xml",
  });
  addElement(types, "Default", {
    Extension: "model",
    ContentType: "application/vnd.ms-package.3dmanufacturing-3dmodel+xml",
  });
  const relations = root(`${PACKAGING}/relationships`, "Relationships");
  addElement(relations, "Relationship", {
    Target: `/${MODEL_PATH}`,
    Id: "model",
    Type: `${MANUFACTURING}/2013/01/3dmodel`,
  });
  const files = {
    "[Content_Types].xml": utf8(types.end()),
    "_rels/.rels": utf8(relations.end()),
    [MODEL_PATH]: modelXml(meshes, record),
  };
  return zipSync(files, { mtime: ZIP_DATE });
}
