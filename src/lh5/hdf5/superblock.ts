import { HpgeError } from "../../core/errors.js";
import type { Medium } from "./medium.js";

const SIGNATURE = [0x89, 0x48, 0x44, 0x46, 0x0d, 0x0a, 0x1a, 0x0a].join();
const LONGEST_SUPERBLOCK = 128;

/** Makes the group at `address` the root of a closed file; see the HDF5 File Format Specification, II.A. */
export function setRootAddress(medium: Medium, address: Uint8Array): void {
  const block = new Uint8Array(LONGEST_SUPERBLOCK);
  const position = findSuperblock(medium, block);
  const version = block[8];
  const [offsetBytes, lengthBytes] = version < 2 ? block.subarray(13) : block.subarray(9);
  let end: number;
  if (version < 2) {
    // After four addresses comes a symbol table entry: a name, the header's address, and a cache to void.
    const at = (version === 0 ? 24 : 28) + 4 * offsetBytes + lengthBytes;
    end = at + offsetBytes + 24;
    block.fill(0, at, end).set(address.subarray(0, offsetBytes), at);
  } else {
    const checked = 12 + 4 * offsetBytes;
    end = checked + 4;
    block.set(address.subarray(0, offsetBytes), checked - offsetBytes);
    new DataView(block.buffer).setUint32(checked, lookup3(block.subarray(0, checked)), true);
  }
  medium.write(block.subarray(0, end), position);
}

/** The superblock lies at 0, or after a user block of 512, 1024, ... bytes. */
function findSuperblock(medium: Medium, block: Uint8Array): number {
  for (let position = 0; position < medium.size; position = Math.max(512, 2 * position)) {
    medium.read(block, position);
    if (block.subarray(0, 8).join() === SIGNATURE && block[8] <= 3) return position;
  }
  throw new HpgeError("entries cannot be removed from this version of HDF5 file");
}

/** Bob Jenkins's lookup3 hash, which HDF5 uses as its checksum. */
function lookup3(bytes: Uint8Array): number {
  const padded = new Uint8Array(12 * Math.ceil(bytes.length / 12));
  padded.set(bytes);
  const words = new DataView(padded.buffer);
  const state = new Uint32Array(3).fill(0xdeadbeef + bytes.length);
  const rotated = (index: number, by: number): number => (state[index] << by) | (state[index] >>> (32 - by));
  for (let at = 0; at < padded.length; at += 12) {
    for (let word = 0; word < 3; word++) state[word] += words.getUint32(at + 4 * word, true);
    if (at + 12 === padded.length) break;
    for (const [step, by] of [4, 6, 8, 16, 19, 4].entries()) {
      const [x, y, z] = [step % 3, (step + 1) % 3, (step + 2) % 3];
      state[x] = (state[x] - state[z]) ^ rotated(z, by);
      state[z] += state[y];
    }
  }
  for (const [step, by] of [14, 11, 25, 16, 4, 14, 24].entries()) {
    const [x, z] = [(step + 2) % 3, (step + 1) % 3];
    state[x] = (state[x] ^ state[z]) - rotated(z, by);
  }
  return state[2];
}
