import type { Medium } from "../medium.js";
import { seal } from "./checksum.js";
import { bytesFrom, hasSignature, numberAt } from "./fields.js";

export const MESSAGE_TYPES = { layout: 0x08, pipeline: 0x0b } as const;
const CONTINUATION = 0x10;
const SHARED = 0x02;
const MOST_BLOCKS = 64;

export interface Message {
  readonly body: Uint8Array;
  /** Writes `body` back, after it was edited in place. */
  save(): void;
}

/** A stretch of an object's header; its messages start `skip` bytes in. */
interface Block {
  readonly position: number;
  readonly length: number;
  readonly skip: number;
}

function firstBlock(prefix: Uint8Array, position: number, modern: boolean): Block {
  if (!modern) return { position, length: 16 + numberAt(prefix, 8, 4), skip: 16 };
  const flags = prefix[5];
  // Times, and the limits of compact attribute storage, come first if they are stored.
  const sizeAt = 6 + (flags & 0x20 ? 16 : 0) + (flags & 0x10 ? 4 : 0);
  const skip = sizeAt + (1 << (flags & 3));
  return { position, length: skip + numberAt(prefix, sizeAt, skip - sizeAt) + 4, skip };
}

/** A message in the header at `address`, which HDF5 has already found sound. */
export function findMessage(medium: Medium, address: number, wanted: number): Message | undefined {
  const prefix = bytesFrom(medium, address, 40);
  if (!prefix) return undefined;
  const modern = hasSignature(prefix, "OHDR");
  const typeBytes = modern ? 1 : 2;
  const headBytes = modern ? (prefix[5] & 0x04 ? 6 : 4) : 8;
  const blocks = [firstBlock(prefix, address, modern)];
  for (let index = 0; index < Math.min(blocks.length, MOST_BLOCKS); index++) {
    const { position, length, skip } = blocks[index];
    const bytes = bytesFrom(medium, position, length);
    if (!bytes) return undefined;
    for (let at = skip; at + headBytes <= length - (modern ? 4 : 0); ) {
      const type = numberAt(bytes, at, typeBytes);
      const body = bytes.subarray(at + headBytes, at + headBytes + numberAt(bytes, at + typeBytes, 2));
      if (type === wanted && !(bytes[at + typeBytes + 2] & SHARED)) {
        const save = (): void => {
          if (modern) seal(bytes);
          medium.write(bytes, position);
        };
        return { body, save };
      }
      if (type === CONTINUATION) {
        blocks.push({ position: numberAt(body, 0, 8), length: numberAt(body, 8, 8), skip: modern ? 4 : 0 });
      }
      at += headBytes + body.length;
    }
  }
  return undefined;
}
