import { type Browser, chromium } from "playwright-core";
import { chromiumPath } from "./environment.js";

/** Headless Chromium that makes no connection of its own, with WebGL in software unless turned off. */
export function launchChromium({ webgl = true } = {}): Promise<Browser> {
  const graphics = webgl ? ["--enable-unsafe-swiftshader"] : ["--disable-3d-apis", "--disable-gpu"];
  return chromium.launch({ executablePath: chromiumPath, args: ["--disable-quic", ...graphics] });
}
