export type { Block, BlockProcessor, Column, Numbers, TimeAxis } from "./block.js";
