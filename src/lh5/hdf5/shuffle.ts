import { kernel } from "../../generated/kernels/shuffle.js";

let instance: ReturnType<typeof kernel.instantiate> | undefined;

/** HDF5's shuffle filter or its inverse, on one chunk. The result lasts until the next call. */
export function reorderBytes(
  direction: "shuffle" | "unshuffle",
  chunk: Uint8Array,
  elementBytes: number,
): Uint8Array {
  instance ??= kernel.instantiate();
  const memory = instance;
  return memory.scoped(() => {
    const [source, spare] = [memory.copyIn(chunk), memory.allocate(chunk.length)];
    const result = memory.exports[direction](source, spare, chunk.length / elementBytes, elementBytes);
    return memory.view(Uint8Array, result, chunk.length);
  });
}
