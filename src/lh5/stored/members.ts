import { parseDatatype } from "../datatype.js";
import { joinPath } from "../hdf5/paths.js";
import { type FieldSelection, selectFields } from "./selection.js";
import type { Site } from "./stored.js";

/** The datatype of a struct or table as it stands now; a group that has none is a struct of all it holds. */
export function groupDatatype({ file, path }: Pick<Site, "file" | "path">): string {
  const { datatype } = file.attributes(path);
  return typeof datatype === "string" && datatype ? datatype : `struct{${file.children(path).join(",")}}`;
}

/** The fields that a group's datatype lists. The root's list is often stale, so there every link counts. */
export function listedFields({ file, path }: Pick<Site, "file" | "path">): readonly string[] {
  const { datatype } = file.attributes(path);
  const members = (): string[] =>
    file.children(path).filter((name) => file.kind(joinPath(path, name)) !== "type");
  if (typeof datatype !== "string" || !datatype) return members();
  const parsed = parseDatatype(datatype);
  const listed = "fields" in parsed ? parsed.fields : [];
  return path === "/" && parsed.kind === "struct" ? [...new Set([...listed, ...members()])] : listed;
}

/** The members that `selection` picks; it may name those that the datatype omits. */
export function pickMembers(site: Site, selection: FieldSelection): [string, FieldSelection][] {
  return selectFields(selection, listedFields(site), () => site.file.children(site.path));
}
