import { parseStructured, type StructuredOptions } from "../structured.js";
import { readText } from "./read-text.js";

/** A JSON or YAML file's contents. */
export function readStructured(path: string, options?: StructuredOptions): unknown {
  return parseStructured(readText(path), path, options);
}
