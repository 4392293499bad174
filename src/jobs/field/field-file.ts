import { HpgeError, within } from "../../core/errors.js";
import type { OutputOptions } from "../../core/node/output.js";
import { provenance } from "../../core/provenance.js";
import type { Field } from "../../field/field.js";
import { Struct } from "../../lh5/containers/struct.js";
import { withStore } from "../../lh5/node/open.js";
import { saveStore } from "../../lh5/node/save.js";
import { checkGroupName } from "../detector/group-name.js";
import { fromStruct, toStruct } from "./field-layout.js";

/**
 * Writes a field, with its detector and settings, to the group `<name>/field` of an LH5 file.
 *
 * ```ts
 * await saveField(await solveField(await loadDetector("example:bege")), "fields.lh5");
 * ```
 */
export async function saveField(
  field: Field,
  path: string,
  { overwrite }: OutputOptions = {},
): Promise<void> {
  checkGroupName(field.detector);
  const { name, description } = field.detector;
  const origin = provenance("fields", { inputs: description.inputs, settings: field.settings });
  return saveStore(path, { overwrite, provenance: origin }, (store) =>
    store.write(`${name}/field`, toStruct(field)),
  );
}

/**
 * Reads a field that `saveField` or `hpge field -o` wrote. It needs no metadata files.
 *
 * ```ts
 * const field = await loadField("fields.lh5");
 * console.log(field.detector.name, field.capacitance);
 * ```
 */
export function loadField(path: string): Promise<Field> {
  return withStore(path, "r", (store) => {
    const groups = store.find("*/field");
    // Reading the provenance checks the format's version.
    if (!store.provenance || groups.length !== 1) {
      const problem = groups.length > 1 ? "this holds more than one field" : "this holds no field of hpge's";
      throw new HpgeError(problem, { file: path, remedy: "Make one with hpge field DETECTOR -o FILE.lh5." });
    }
    return within({ file: path }, () => fromStruct(store.read(groups[0]).as(Struct)));
  });
}
