import { HpgeError } from "../../../core/errors.js";
import type { Medium } from "../medium.js";
import { bytesFrom, hasSignature, liesWithin, numberAt } from "./fields.js";

export interface Chunk {
  readonly row: number;
  /** Its first element along the second dimension. */
  readonly column: number;
  readonly address: number;
  readonly bytes: number;
  /** A set bit marks a filter that was not applied. */
  readonly skippedFilters: number;
}

interface TreeNode {
  readonly address: number;
  readonly level: number;
  /** At level 0 the chunks; above it, the first chunk of each child, with the child's address. */
  readonly entries: readonly Chunk[];
}

const HEAD_BYTES = 24;
const CHUNK_NODE = 1;

function precedes(first: Chunk, second: Chunk): boolean {
  return first.row < second.row || (first.row === second.row && first.column < second.column);
}

/** The version-1 B-tree that lists a dataset's chunks. It keeps one node of each level in memory. */
export class ChunkIndex {
  readonly #medium: Medium;
  readonly #root: number;
  readonly #rank: number;
  readonly #recent: TreeNode[] = [];

  constructor(medium: Medium, root: number, rank: number) {
    this.#medium = medium;
    this.#root = root;
    this.#rank = rank;
  }

  /** The chunks whose first row lies from `start` up to `stop`, in order. Damage leaves some out. */
  find(start: number, stop: number): Chunk[] {
    const found: Chunk[] = [];
    const visited = new Set<number>();
    const visit = (address: number, depth: number): void => {
      const node = visited.has(address) || depth > 32 ? undefined : this.#node(address, depth);
      visited.add(address);
      node?.entries.forEach((entry, index, entries) => {
        if (entry.row >= stop) return;
        if (node.level > 0 && (entries[index + 1]?.row ?? start) >= start) visit(entry.address, depth + 1);
        else if (
          node.level === 0 &&
          entry.row >= start &&
          liesWithin(this.#medium, entry.address, entry.bytes)
        ) {
          found.push(entry);
        }
      });
    };
    visit(this.#root, 0);
    return found;
  }

  #node(address: number, depth: number): TreeNode | undefined {
    if (this.#recent[depth]?.address === address) return this.#recent[depth];
    const head = bytesFrom(this.#medium, address, HEAD_BYTES);
    if (!head || !hasSignature(head, "TREE") || head[4] !== CHUNK_NODE) return undefined;
    const keyBytes = 8 + 8 * (this.#rank + 1);
    const count = numberAt(head, 6, 2);
    const body = bytesFrom(this.#medium, address + HEAD_BYTES, count * (keyBytes + 8) + keyBytes);
    if (!body) return undefined;
    const entries = Array.from({ length: count }, (_, index) => {
      const at = index * (keyBytes + 8);
      return {
        bytes: numberAt(body, at, 4),
        skippedFilters: numberAt(body, at + 4, 4),
        row: numberAt(body, at + 8, 8),
        column: numberAt(body, at + 16, 8),
        address: numberAt(body, at + keyBytes, 8),
      };
    });
    // HDF5 would miss such chunks, and hand out fill values for them. Later dimensions are never split.
    const lastRow = numberAt(body, count * (keyBytes + 8) + 8, 8);
    if (
      entries.some(
        (entry, index) => entry.row > lastRow || (index > 0 && !precedes(entries[index - 1], entry)),
      )
    ) {
      throw new HpgeError("the file is damaged: the chunks are listed out of order");
    }
    this.#recent[depth] = { address, level: head[5], entries };
    return this.#recent[depth];
  }
}
