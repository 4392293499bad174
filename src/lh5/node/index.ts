export * from "../index.js";
export type { OpenMode } from "./disk-medium.js";
export { iterateLh5, readLh5 } from "./many-files.js";
export { openStore, withStore } from "./open.js";
export { type SaveOptions, saveStore, writeLh5 } from "./save.js";
