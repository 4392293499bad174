import type { Medium } from "../medium.js";
import { writeChecksum } from "./checksum.js";
import { bytesFrom, hasSignature, numberAt } from "./fields.js";
import { addressing } from "./superblock.js";

export const MESSAGE_TYPES = { datatype: 0x03, layout: 0x08, pipeline: 0x0b, attribute: 0x0c } as const;
const CONTINUATION = 0x10;
const SHARED = 0x02;
/** A guard against headers whose blocks form a loop. */
const MOST_BLOCKS = 64;

export interface Message {
  readonly body: Uint8Array;
  /** Whether `body` only says where the message lies. */
  readonly shared: boolean;
  /** Writes `body` back, after it was edited in place. */
  save(): void;
}

/** One block of an object's header. Its messages start `skip` bytes into it. */
interface Block {
  readonly position: number;
  readonly length: number;
  readonly skip: number;
}

function firstBlock(prefix: Uint8Array, position: number, isVersion2: boolean): Block {
  if (!isVersion2) return { position, length: 16 + numberAt(prefix, 8, 4), skip: 16 };
  const flags = prefix[5];
  // Times, and the limits of compact attribute storage, come first if they are stored.
  const sizeAt = 6 + (flags & 0x20 ? 16 : 0) + (flags & 0x10 ? 4 : 0);
  const skip = sizeAt + (1 << (flags & 3));
  return { position, length: skip + numberAt(prefix, sizeAt, skip - sizeAt) + 4, skip };
}

/** The messages of one type in the header at `address`, which HDF5 has already checked. */
export function* messagesIn(medium: Medium, address: number, wanted: number): Generator<Message> {
  const { base, offsetBytes, lengthBytes } = addressing(medium);
  const prefix = bytesFrom(medium, base + address, 40);
  if (!prefix) return;
  const isVersion2 = hasSignature(prefix, "OHDR");
  const typeBytes = isVersion2 ? 1 : 2;
  const headBytes = isVersion2 ? (prefix[5] & 0x04 ? 6 : 4) : 8;
  const blocks = [firstBlock(prefix, base + address, isVersion2)];
  for (let index = 0; index < Math.min(blocks.length, MOST_BLOCKS); index++) {
    const { position, length, skip } = blocks[index];
    const bytes = bytesFrom(medium, position, length);
    if (!bytes) return;
    for (let at = skip; at + headBytes <= length - (isVersion2 ? 4 : 0); ) {
      const type = numberAt(bytes, at, typeBytes);
      const body = bytes.subarray(at + headBytes, at + headBytes + numberAt(bytes, at + typeBytes, 2));
      if (type === wanted) {
        const save = (): void => {
          if (isVersion2) writeChecksum(bytes);
          medium.write(bytes, position);
        };
        yield { body, shared: (bytes[at + typeBytes + 2] & SHARED) !== 0, save };
      }
      if (type === CONTINUATION) {
        blocks.push({
          position: base + numberAt(body, 0, offsetBytes),
          length: numberAt(body, offsetBytes, lengthBytes),
          skip: isVersion2 ? 4 : 0,
        });
      }
      at += headBytes + body.length;
    }
  }
}

/** The first message of a type that lies in the header itself. */
export function findMessage(medium: Medium, address: number, wanted: number): Message | undefined {
  for (const message of messagesIn(medium, address, wanted)) if (!message.shared) return message;
  return undefined;
}
