import { within } from "../../core/errors.js";
import type { Detector } from "../../geometry/detector.js";
import { checkFieldName } from "../../lh5/containers/struct.js";

/** Refuses, before the work starts, a detector whose name cannot be that of an LH5 group. */
export function checkGroupName({ name, description }: Detector): void {
  within({ file: description.inputs[0], field: "name" }, () => checkFieldName(name));
}
