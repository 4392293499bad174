import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { generatedPath, readIfPresent, root, writeGenerated } from "./files.js";
import { assemble, fingerprint } from "./kernels.js";

const TARGET = "hdf5-plugins.ts";
const REPLACED = "HUF_compress1X_usingCTable_internal";
/** Of the filter whose internal tables our encoder reads. It holds Zstandard 1.5.6. */
const KNOWN_ZSTD_SHA1 = "26aafa697f8ae51de8471ce38abeae1ae55d6d83";

const readPlugin = (name: string): Buffer =>
  readFileSync(join(root, "node_modules", "h5wasm-plugins", "plugins", `libH5Z${name}.so`));

async function withOurEncoder(filter: Uint8Array): Promise<Uint8Array> {
  if (createHash("sha1").update(filter).digest("hex") !== KNOWN_ZSTD_SHA1)
    throw new Error(`the Zstandard filter has changed: compare its ${REPLACED} with src/kernels/zstd`);
  const { default: binaryen } = await import("assemblyscript/binaryen");
  const { code } = await assemble(join(root, "src", "kernels", "zstd", "huffman.ts"));
  const plugin = binaryen.readBinary(filter);
  // Instructions name their memory, so ours must bear the name of the filter's.
  const text = binaryen.readBinary(code).emitText();
  const ours = binaryen.parseText(text.replaceAll("(memory $0", () => "(memory $mimport$0"));
  const { params, results, vars, body } = binaryen.getFunctionInfo(ours.getFunctionByIndex(0));
  plugin.removeFunction(REPLACED);
  plugin.addFunction(REPLACED, params, results, vars, plugin.copyExpression(body));
  if (!plugin.validate()) throw new Error("our encoder does not fit into the Zstandard filter");
  return plugin.emitBinary();
}

/**
 * Embeds the Zstandard and LZF filters of `h5wasm-plugins`. As a dependency of ours that package
 * would not install, because its peer range for h5wasm is out of date.
 */
export async function embedHdf5Plugins(): Promise<void> {
  const [zstd, lzf] = ["zstd", "lzf"].map(readPlugin);
  const stamp = `// ${createHash("sha1").update(zstd).update(lzf).update(fingerprint("zstd")).digest("hex")}\n`;
  if (readIfPresent(generatedPath(TARGET)).startsWith(stamp)) return;
  const packed = Object.entries({ zstd: await withOurEncoder(zstd), lzf }).map(
    ([name, code]) => `  ${name}: "${Buffer.from(code).toString("base64")}",\n`,
  );
  writeGenerated(TARGET, `${stamp}export const plugins: Record<string, string> = {\n${packed.join("")}};\n`);
}
