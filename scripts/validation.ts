import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { readIfPresent, root } from "./build/files.js";

// Draws docs/validation.md. Each scripts/validation/TOPIC.ts exports `section()`, which computes its numbers
// and figures. Arguments pick topics to redraw; none redraws them all.
const INTRODUCTION = `# Validation

What hpge gives, beside measurements, closed forms and other programs, and where they do not agree.
\`npm run validation\` computes every number and figure on this page.

Fields, capacitances, drift times, masses and calibrations agree with their references. These do not:

- The depletion voltages of real detectors scatter widely, because their impurities are poorly known.
- Computed efficiencies are a few percent too high.
- The simulated A/E band is too narrow, and too few multi-site events pass its cut.
- A simulated Th-228 continuum is too low, because the crystal has no surroundings that scatter.
- Below 1 MeV, events have more sites than in a small sample from Geant4.

DEP, SEP and FEP are the double-escape, single-escape and full-energy peaks of the 2614.5 keV line, and Qββ is 2039 keV.
A pull is (result − truth)/stated error; right errors give pulls a mean of 0 and a width of 1.
`;

const page = join(root, "docs", "validation.md");
/** In the page's order: measurements first. */
const topics = [
  ...["majorana", "inverse", "electronics", "calibration", "thorium"],
  ...["sites", "fields-2d", "fields-3d", "configs", "signals", "argon-light"],
];
const picked = process.argv.length > 2 ? process.argv.slice(2) : topics;

function storedSections(): Map<string, string> {
  const parts = readIfPresent(page).split(/^<!-- ([\w-]+) -->$/m);
  return new Map(parts.flatMap((part, index) => (index % 2 ? [[part, parts[index + 1].trim()]] : [])));
}

for (const topic of picked) {
  if (!topics.includes(topic)) throw new Error(`No topic "${topic}". There are: ${topics.join(", ")}`);
  const { section } = (await import(`./validation/${topic}.js`)) as { section(): Promise<string> };
  const text = (await section()).trim();
  const sections = storedSections().set(topic, text);
  const drawn = topics.filter((name) => sections.has(name));
  writeFileSync(
    page,
    INTRODUCTION + drawn.map((name) => `\n<!-- ${name} -->\n\n${sections.get(name)}\n`).join(""),
  );
}
