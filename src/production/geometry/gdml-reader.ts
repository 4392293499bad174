import { statSync } from "node:fs";
import { SaxesParser } from "saxes";
import { HpgeError } from "../../core/errors.js";
import { checkLimit, LIMITS } from "../../core/limits.js";
import { explainFileError } from "../../core/node/file-errors.js";
import { readSmallFile } from "../../core/node/read-text.js";
import { sniffEncoding } from "../../core/text.js";

/** An element of a GDML file. */
export interface Element {
  readonly tag: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly children: Element[];
}

// These make up most of a large file, and say nothing of where a volume lies.
const UNREAD = new Set(["materials", "tessellated", "matrix", "opticalsurface"]);

function readXml(file: string): string {
  try {
    checkLimit(statSync(file).size, LIMITS.gdmlFileBytes, "bytes", { file });
    const bytes = readSmallFile(file, LIMITS.gdmlFileBytes);
    return new TextDecoder(sniffEncoding(bytes)).decode(bytes);
  } catch (error) {
    throw explainFileError(error, file);
  }
}

/** The root element of a GDML file, without its materials and meshes. */
export function readGdml(file: string): Element {
  const open: Element[] = [{ tag: "", attributes: {}, children: [] }];
  const parser = new SaxesParser();
  parser.on("opentag", ({ name: tag, attributes }) => {
    checkLimit(open.length, LIMITS.nestingDepth, "nested elements", { file });
    const parent = open[open.length - 1];
    const element = { tag, attributes, children: [] };
    if (!UNREAD.has(parent.tag)) parent.children.push(element);
    open.push(element);
  });
  parser.on("closetag", () => open.pop());
  parser.on("error", ({ message }) => {
    const remedy = "Give the geometry as one file, as Geant4 or pyg4ometry writes it.";
    throw new HpgeError(`the XML cannot be read at ${message}`, { file, remedy });
  });
  parser.write(readXml(file).trimStart()).close();
  const [root] = open[0].children;
  if (root.tag === "gdml") return root;
  throw new HpgeError("this is not GDML", { file, remedy: "Name a file whose root element is <gdml>." });
}

export function childCalled(element: Element | undefined, tag: string): Element | undefined {
  return element?.children.find((child) => child.tag === tag);
}

/** The children of one of the file's sections, by their names. */
export function namedIn(root: Element, section: string): Map<string | undefined, Element> {
  const elements = root.children.filter(({ tag }) => tag === section).flatMap(({ children }) => children);
  return new Map(elements.map((element) => [element.attributes.name, element]));
}

/** The uid of each volume that the file registers for remage as a detector of this kind. */
export function registeredUids(root: Element, kind: "germanium" | "optical"): Map<string, number> {
  const lists = (childCalled(root, "userinfo")?.children ?? []).filter(
    ({ attributes }) => attributes.auxtype === "RMG_detector" && attributes.auxvalue?.toLowerCase() === kind,
  );
  // The value is `UID`, or `:UID,SHARED,TABLE` for a volume whose table may have another name.
  const uids = lists
    .flatMap(({ children }) => children)
    .map(
      ({ attributes: { auxtype = "", auxvalue = "" } }) =>
        [auxvalue.split(",")[2] || auxtype, Number(/\d+/.exec(auxvalue))] as const,
    );
  return new Map(uids);
}
