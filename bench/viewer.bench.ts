import { pathToFileURL } from "node:url";
import type { Page } from "playwright-core";
import { launchChromium } from "../tests/support/browser.js";
import { hpgeOk } from "../tests/support/processes.js";
import { benchPath, type Figure } from "./support/measure.js";

const SWEEPS: [name: string, slider: string, values: number[]][] = [
  ["radius", "metadata.geometry.radius_in_mm", [36, 37, 38, 39, 40, 41, 38.5]],
  ["bias, depleted", "field.bias", [3900, 3600, 3300, 3000, 2700, 2500, 2300]],
  ["bias, partly depleted", "field.bias", [2000, 1800, 1600, 1400, 1200, 900, 600]],
];

/** Milliseconds from a slider's event to the frame after the new picture is drawn. */
async function moveSlider(page: Page, id: string, value: number): Promise<number> {
  await page.waitForSelector("body[data-state=solved]");
  return page.evaluate(`new Promise((resolve) => {
    const start = performance.now();
    const watcher = new PerformanceObserver(() => {
      watcher.disconnect();
      requestAnimationFrame(() => resolve(performance.now() - start));
    });
    watcher.observe({ type: "mark" });
    const slider = document.getElementById(${JSON.stringify(id)});
    slider.value = ${value};
    slider.dispatchEvent(new Event("input"));
  })`);
}

export async function measure(): Promise<Figure[]> {
  const file = benchPath("viewer.html");
  hpgeOk(["view", "example:icpc", "-w", "-o", file]);
  const browser = await launchChromium();
  try {
    const page = await browser.newPage();
    await page.goto(pathToFileURL(file).href);
    const figures: Figure[] = [];
    for (const [name, id, values] of SWEEPS) {
      const times: number[] = [];
      for (const value of values) times.push(await moveSlider(page, id, value));
      times.sort((a, b) => a - b);
      const detail = `median of ${times.length} moves; slowest ${times[times.length - 1].toFixed(0)} ms`;
      figures.push({
        name: `slider to picture: ${name}`,
        value: times[times.length >> 1],
        unit: "ms",
        atMost: 200,
        detail,
      });
    }
    return figures;
  } finally {
    await browser.close();
  }
}
