import { type FilterSetting, SHUFFLE } from "../filters.js";
import type { Medium } from "../medium.js";
import { findMessage, MESSAGE_TYPES } from "./object-header.js";

/** Spare parameters to create a filter with, so that its message has room for a second filter. */
export const ROOM_FOR_SHUFFLE = [0, 0, 0];

const VERSION = 2;
const OPTIONAL = 1;
const FIRST_NAMED_FILTER = 256;

/**
 * Puts the shuffle filter before the compression of a dataset in a closed file.
 * h5wasm can set one filter only; without shuffle, waveforms pack to a third more, and more slowly.
 */
export function prependShuffle(
  medium: Medium,
  address: number,
  elementBytes: number,
  filter: FilterSetting,
): void {
  const message = findMessage(medium, address, MESSAGE_TYPES.pipeline);
  if (!message) throw new Error("a new dataset lacks its filters");
  const nameLength = filter.id < FIRST_NAMED_FILTER ? [] : [0];
  const words = Uint16Array.of(
    VERSION + 256 * 2,
    ...[SHUFFLE, OPTIONAL, 1, elementBytes, 0],
    ...[filter.id, ...nameLength, OPTIONAL, 1, filter.level, 0],
  );
  message.body.fill(0).set(new Uint8Array(words.buffer));
  message.save();
}
