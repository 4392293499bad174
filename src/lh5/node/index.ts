export * from "../index.js";
export type { OpenMode } from "./disk-medium.js";
export { openStore, withStore } from "./open.js";
export { type SaveOptions, saveStore } from "./save.js";
