import type { Medium } from "../medium.js";
import { findMessage, MESSAGE_TYPES } from "./object-header.js";

/** Spare parameters to create a filter with, so that its message has room for a second filter. */
export const ROOM_FOR_A_FILTER = [0, 0, 0];

const VERSION = 2;
const OPTIONAL = 1;
const FIRST_NAMED_FILTER = 256;

/** Replaces the filters of a dataset in a closed file. Each has a number and one parameter. */
export function setPipeline(medium: Medium, address: number, filters: (readonly [number, number])[]): void {
  const message = findMessage(medium, address, MESSAGE_TYPES.pipeline);
  if (!message) throw new Error("a new dataset lacks its filters");
  const entries = filters.flatMap(([id, parameter]) => {
    const nameLength = id < FIRST_NAMED_FILTER ? [] : [0];
    return [id, ...nameLength, OPTIONAL, 1, parameter, 0];
  });
  message.body.fill(0).set(new Uint8Array(Uint16Array.of(VERSION + 256 * filters.length, ...entries).buffer));
  message.save();
}
