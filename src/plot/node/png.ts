import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { initWasm, Resvg } from "@resvg/resvg-wasm";
import { encode } from "fast-png";
import { HpgeError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { PROVENANCE_KEY } from "../../core/provenance.js";
import { asciiJson } from "../../export/xml.js";

const shipped = (file: string): Buffer => readFileSync(createRequire(import.meta.url).resolve(file));

let ready: Promise<void> | undefined;

/** The figure's provenance record in ASCII, which a PNG text chunk needs. */
function recordOf(svg: string): Record<string, string> | undefined {
  const record = new RegExp(`<metadata class="${PROVENANCE_KEY}">([^<]*)<`).exec(svg)?.[1];
  if (record === undefined) return undefined;
  const json = record.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");
  return { [PROVENANCE_KEY]: asciiJson(JSON.parse(json)) };
}

/** A figure as PNG, with `scale` pixels for each of the figure's. It uses no font of the machine. */
export async function renderPng(svg: string, scale = 2): Promise<Uint8Array> {
  ready ??= initWasm(shipped("@resvg/resvg-wasm/index_bg.wasm"));
  await ready;
  const fontBuffers = [shipped("@expo-google-fonts/arimo/400Regular/Arimo_400Regular.ttf")];
  const renderer = new Resvg(svg, {
    fitTo: { mode: "zoom", value: scale },
    font: { fontBuffers, defaultFontFamily: "Arimo" },
    background: "#fff",
  });
  try {
    const longest = Math.ceil(Math.max(renderer.width, renderer.height) * scale);
    if (!(scale >= 0.1 && longest <= LIMITS.pngPixels)) {
      throw new HpgeError(`a scale of ${scale} makes the picture ${longest} pixels long`, {
        remedy: `Give a scale of at least 0.1 that keeps it within ${LIMITS.pngPixels}.`,
      });
    }
    const image = renderer.render();
    const { width, height, pixels } = image;
    image.free();
    const data = new Uint8Array(3 * width * height);
    for (let from = 0, to = 0; to < data.length; from++) if (from % 4 !== 3) data[to++] = pixels[from];
    return encode({ width, height, channels: 3, data, text: recordOf(svg) }, { zlib: { level: 6 } });
  } finally {
    renderer.free();
  }
}
