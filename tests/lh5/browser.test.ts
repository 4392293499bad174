import { readFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { chromium } from "playwright-core";
import { expect, it } from "vitest";
import { chromiumPath, root } from "../support/environment.js";
import { describeNeeding } from "../support/needs.js";

const PAGE = `
  import { NdArray, openBytes } from "hpge/lh5";
  globalThis.exercise = async (bytes) => {
    const store = await openBytes(Uint8Array.from(bytes), { writable: true });
    store.write("long", new NdArray(new Float32Array(1e5).fill(2)), { compression: "zstd" });
    store.delete("raw/id");
    const copy = await openBytes(store.toBytes());
    return [copy.get("raw").datatype, [...copy.read("raw/waveform/values").data], copy.read("long").row(99999)];
  };`;

describeNeeding(["browser"], "in a browser", () => {
  it("a bundle reads, edits and writes a file with Zstandard and a codec", async () => {
    const { outputFiles } = await build({
      stdin: { contents: PAGE, resolveDir: root },
      bundle: true,
      format: "esm",
      write: false,
    });
    const browser = await chromium.launch({ executablePath: chromiumPath });
    try {
      const page = await browser.newPage();
      await page.addScriptTag({ content: outputFiles[0].text, type: "module" });
      await page.waitForFunction("globalThis.exercise !== undefined");
      const bytes = [...readFileSync(join(root, "tests/fixtures/containers-v1.lh5"))];
      expect(await page.evaluate((file) => globalThis.exercise(file), bytes)).toEqual([
        "table{hits,waveform}",
        [0, 65535],
        2,
      ]);
    } finally {
      await browser.close();
    }
  });
});
