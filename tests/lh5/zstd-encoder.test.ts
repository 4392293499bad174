import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { Random } from "../../src/core/random.js";
import { plugins } from "../../src/generated/hdf5-plugins.js";
import { root } from "../support/environment.js";

const [STACK_TOP, SOURCE, TARGET, HEAP] = [1, 2, 3, 4].map((megabytes) => megabytes * 2 ** 20);

/** `ZSTD_compress` of a filter: the packed bytes, or the code of an error. */
function compressorOf(filter: Uint8Array<ArrayBuffer>) {
  const module = new WebAssembly.Module(filter);
  const memory = new WebAssembly.Memory({ initial: 512 });
  const bytes = new Uint8Array(memory.buffer);
  const pointer = (value: number) => new WebAssembly.Global({ value: "i32", mutable: true }, value);
  const move = (to: number, from: number, size: number) => bytes.copyWithin(to, from, from + size) && to;
  const provided: WebAssembly.ModuleImports = {
    memory,
    __indirect_function_table: new WebAssembly.Table({ initial: 1024, element: "anyfunc" }),
    __stack_pointer: pointer(STACK_TOP),
    __memory_base: 1024,
    __table_base: 1,
    malloc: () => HEAP,
    memcpy: move,
    memmove: move,
    memset: (to: number, value: number, size: number) => bytes.fill(value, to, to + size) && to,
  };
  const imports: WebAssembly.Imports = {};
  for (const { module: space, name, kind } of WebAssembly.Module.imports(module)) {
    imports[space] ??= {};
    imports[space][name] = provided[name] ?? (kind === "global" ? pointer(0) : () => 0);
  }
  const calls = new WebAssembly.Instance(module, imports).exports as Record<string, CallableFunction>;
  const table = provided.__indirect_function_table as WebAssembly.Table;
  for (const [name, slot] of Object.entries(imports["GOT.func"] ?? {})) {
    (slot as WebAssembly.Global).value = table.grow(1, calls[name]);
  }
  calls.__wasm_apply_data_relocs();
  return (data: Uint8Array, room: number, level: number) => {
    bytes.set(data, SOURCE);
    const beyond = bytes.subarray(TARGET + room, TARGET + room + 16).fill(7);
    const size = calls.ZSTD_compress(TARGET, room, SOURCE, data.length, level);
    expect(beyond.every((byte) => byte === 7)).toBe(true);
    return size < 0 ? size : Buffer.from(bytes.subarray(TARGET, TARGET + size)).toString("base64");
  };
}

it("the Zstandard filter packs to the same bytes with our Huffman encoder as with its own", () => {
  const original = readFileSync(join(root, "node_modules", "h5wasm-plugins", "plugins", "libH5Zzstd.so"));
  const [theirs, ours] = [original, Buffer.from(plugins.zstd, "base64")].map(compressorOf);
  const random = new Random(11);
  let shortened = 0;
  for (let run = 0; run < 400; run++) {
    const length = Math.floor(2 ** random.uniform(5, 17.5));
    // Exponential values give codes of every length.
    const spread = 2 ** random.uniform(-1, 7);
    const data = new Uint8Array(length).map(() => -spread * Math.log(1 - random.uniform()));
    const level = [1, 3, 9][run % 3];
    const packed = theirs(data, 2 * length + 100, level) as string;
    expect(ours(data, 2 * length + 100, level)).toBe(packed);
    const size = Buffer.byteLength(packed, "base64");
    if (size < length) shortened++;
    expect(ours(data, size - 1 - random.integer(Math.min(size, 24)), level)).toBeLessThan(0);
  }
  expect(shortened).toBeGreaterThan(250);
});
