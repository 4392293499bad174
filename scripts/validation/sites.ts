import { readDeposits } from "../../src/jobs/deposits/read-deposits.js";
import { loadDetector } from "../../src/jobs/detector/load-detector.js";
import type { DepositBlock } from "../../src/signal/deposit-block.js";
import { sourceEvents } from "../../src/transport/source-events.js";
import { sharedData } from "../../tests/support/environment.js";
import { mean, sum } from "../../tests/support/numbers.js";
import { markdownTable } from "./support/markdown.js";

/** mm, as for `n_sites` in the truth table. */
const SITE_RADIUS = 2;
/** mm above the top face. The file does not state it; Geant4's X-rays cover the face as from about this height. */
const SOURCE_HEIGHT = 20;

interface Step {
  readonly position: readonly number[];
  readonly energy: number;
}

interface Site {
  /** keV. */
  readonly energy: number;
  /** The energy-weighted RMS distance from its centre, in mm. */
  readonly size: number;
  /** Of its centre, in mm. */
  readonly z: number;
  /** No step has more than half of the energy. */
  readonly isResolved: boolean;
}

const apart = (a: readonly number[], b: readonly number[]): number =>
  Math.hypot(...a.map((value, axis) => value - b[axis]));

function siteOf(steps: readonly Step[]): Site {
  const energy = sum(steps.map((step) => step.energy));
  const average = (of: (step: Step) => number): number =>
    sum(steps.map((step) => step.energy * of(step))) / energy;
  const centre = [0, 1, 2].map((axis) => average(({ position }) => position[axis]));
  const size = Math.sqrt(average(({ position }) => apart(position, centre) ** 2));
  return { energy, size, z: centre[2], isResolved: steps.every((step) => step.energy <= energy / 2) };
}

/** The sites of each event. */
function sitesIn({ eventNumbers, offsets, x, y, z, energy }: DepositBlock): Site[][] {
  return Array.from(eventNumbers, (_, event) => {
    const groups: Step[][] = [];
    for (let row = offsets[event]; row < offsets[event + 1]; row++) {
      if (energy[row] === 0) continue;
      const step = { position: [x[row], y[row], z[row]], energy: energy[row] };
      const near = groups.findLast(([first]) => apart(first.position, step.position) <= SITE_RADIUS);
      if (near) near.push(step);
      else groups.push([step]);
    }
    return groups.map(siteOf);
  });
}

const totalOf = (sites: readonly Site[]): number => sum(sites.map(({ energy }) => energy));

/** Our mean, and Geant4's with the error that our spread gives a sample of its size. */
function compared(ours: number[], theirs: number[], decimals: number): [string, string] {
  const centre = mean(ours);
  const error = Math.sqrt(mean(ours.map((value) => (value - centre) ** 2)) / theirs.length);
  const shown = `${mean(theirs).toFixed(decimals)} ± ${error.toFixed(decimals)} (${theirs.length})`;
  return [centre.toFixed(decimals), theirs.length > 0 ? shown : "none"];
}

function countTable(ours: Site[][], theirs: Site[][], top: number): string {
  const classes = [
    ["X-rays, 70 to 90 keV", 70, 90],
    ["238.6 keV peak", 238, 239],
    ["250 to 1000 keV", 250, 1000],
    ["The same, with no site in the top millimetre", 250, 1000, top - 1],
    ["1000 to 2600 keV", 1000, 2600],
    ["2614.5 keV peak", 2614, 2615],
  ] as const;
  const rows = classes.map(([title, low, high, highest = top]) => {
    const counts = (events: Site[][]): number[] =>
      events
        .filter(
          (sites) => totalOf(sites) >= low && totalOf(sites) < high && sites.every(({ z }) => z <= highest),
        )
        .map(({ length }) => length);
    return [title, ...compared(counts(ours), counts(theirs), 2)];
  });
  return markdownTable(["Event's energy", "Sites, hpge", "Sites, Geant4 (events)"], rows);
}

function sizeTable(ours: Site[], theirs: Site[]): string {
  const edges = [300, 700, 1400, 2700];
  const rows = edges.slice(1).map((high, index) => {
    const sizes = (sites: Site[]): number[] =>
      sites.filter(({ energy }) => energy >= edges[index] && energy < high).map(({ size }) => size);
    const resolved = sizes(theirs.filter(({ isResolved }) => isResolved));
    return [
      `${edges[index]} to ${high} keV`,
      ...compared(sizes(ours), sizes(theirs), 2),
      compared(sizes(ours), resolved, 2)[1],
    ];
  });
  return markdownTable(
    ["Site's energy", "Size in mm, hpge", "Geant4, all (sites)", "Geant4, resolved (sites)"],
    rows,
  );
}

export async function section(): Promise<string> {
  const detector = await loadDetector(sharedData("metadata", "diodes", "V99000A.yaml"), { crystal: false });
  const ours = sitesIn(sourceEvents(detector, 50_000, { at: [0, 0, detector.height + SOURCE_HEIGHT] }));
  const theirs: Site[][] = [];
  const file = sharedData("deposits", "single-invcoax-th228-geant4.csv");
  for await (const block of readDeposits(file, { timeWindow: 10_000 })) theirs.push(...sitesIn(block));
  return `## Sites beside Geant4's

LEGEND's test data hold Geant4's steps for ${theirs.length} events of Th-228 in the inverted coax V99000A. We simulate ${ours.length}
events in that detector, with the source ${SOURCE_HEIGHT} mm above its top. In both, a step more than ${SITE_RADIUS} mm from the first step of
every earlier site starts another. Each error is our standard deviation divided by √N, for Geant4's N events.

${countTable(ours, theirs, detector.height)}

The size of a site is the RMS distance of its energy from its centre.

${sizeTable(ours.flat(), theirs.flat())}

Away from the surface, this Geant4 run takes an electron through up to 1 MeV in one step, and records one point for
that step. So many of its sites have no size at all, and the others are too small. "Resolved" are the sites in which no step
has more than half of the energy; they are the fairer comparison. Geant4's source also lets beta particles out, which
add events of one site at the top face. Our sealed source does not.
`;
}
