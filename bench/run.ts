import { readdirSync } from "node:fs";
import type { Figure } from "./support/measure.js";

// Each NAME.bench.ts exports `measure()`. Arguments pick some by name; none runs them all.
const available = readdirSync(new URL(".", import.meta.url))
  .filter((file) => file.endsWith(".bench.ts"))
  .map((file) => file.replace(".bench.ts", ""));
const picked = process.argv.length > 2 ? process.argv.slice(2) : available;

function verdict({ value, atLeast, atMost }: Figure): string {
  if (value === undefined) return "skipped";
  if (atLeast === undefined && atMost === undefined) return "";
  return value >= (atLeast ?? -Infinity) && value <= (atMost ?? Infinity) ? "met" : "SHORT";
}

function row(figure: Figure): string {
  const { name, value, unit, atLeast, atMost, detail = "" } = figure;
  const measured = value === undefined ? "" : `${Number(value.toPrecision(3))} ${unit}`;
  const target = atLeast !== undefined ? `≥ ${atLeast}` : atMost !== undefined ? `≤ ${atMost}` : "";
  return `| ${name} | ${measured} | ${target} | ${verdict(figure)} | ${detail} |`;
}

for (const name of picked) {
  if (!available.includes(name))
    throw new Error(`No benchmark "${name}". There are: ${available.join(", ")}`);
  const { measure } = (await import(`./${name}.bench.js`)) as { measure(): Promise<Figure[]> };
  console.log(`\n### ${name}\n\n| Figure | Measured | Target | | Detail |\n|---|---|---|---|---|`);
  const figures = await measure();
  console.log(figures.map(row).join("\n"));
  if (figures.some((figure) => verdict(figure) === "SHORT")) process.exitCode = 1;
}
