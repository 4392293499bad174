import { max } from "d3-array";
import { HpgeError } from "../core/errors.js";
import { FLASHCAM_SATURATION } from "../dsp/germanium/readout.js";
import { quantile } from "../dsp/routines/robust.js";
import { COLUMNS } from "./columns.js";
import { fitLinear } from "./curves.js";
import type { EventTable } from "./event-table.js";
import { gaussianCore } from "./robust.js";
import { pick, rowsWhere, thinned } from "./rows.js";

/** How many events each quality cut rejects, by the name of its column. An event may fail several. */
export type Rejections = Record<string, number>;

/** A cut lies this many σ of the core from its centre, as in LEGEND's productions. */
const CUT_SIGMAS = 4;
/** On a measured run of 38,343 events, 4 or 16 groups change the number of valid ones by at most 6. */
const ENERGY_GROUPS = 8;
/** They give a σ to 1/√(2·50) = 10 %. */
const LEAST_GROUP_EVENTS = 50;
/**
 * The filter's maximum may exceed its value at a fixed time by this share, which slow charge collection can cause. On a
 * measured run it flags 0.35 % of the events, where 0.01 flags 0.9 % and 0.04 flags 0.1 %. The FWHM at Qββ is the same
 * for all three, within half its error.
 */
const PILE_UP_SHARE = 0.02;

/** Rows in groups of rising energy: of equal width, but joined where they would have few events. */
function energyGroups(energies: Float64Array): number[][] {
  const top = quantile(energies, 0.995);
  const groups: number[][] = [[]];
  for (let group = ENERGY_GROUPS - 1; group >= 0; group--) {
    const rows = rowsWhere(
      energies,
      (energy) => energy <= top && Math.ceil((ENERGY_GROUPS * energy) / top) === group + 1,
    );
    groups[0].push(...rows);
    if (groups[0].length >= LEAST_GROUP_EVENTS) groups.unshift([]);
  }
  return groups.slice(1);
}

/** A straight line, as its value at 0 and its slope, that has all points below it (`side` 1) or above it (−1). */
function envelope(x: readonly number[], y: readonly number[], side: number): [number, number] {
  const points = x.map((at, i) => ({ terms: [1, at], value: { val: y[i], unc: 1 } }));
  const slope = x.length > 1 ? fitLinear(points).parameters[1] : 0;
  return [side * Math.max(...y.map((value, i) => side * (value - slope * x[i]))), slope];
}

/** The bounds of a column's core, as straight lines in the energy. Without energies they are constant. */
function coreBounds(all: Float64Array, allEnergies?: Float64Array): Record<string, number> {
  const [values, energies] = [thinned(all), allEnergies && thinned(allEnergies)];
  const groups = energies ? energyGroups(energies) : [[...values.keys()]];
  const cores = groups.map((rows) => gaussianCore(pick(values, rows)));
  if (cores.length === 0 || !cores.every(({ sigma }) => sigma > 0))
    throw new HpgeError("its values are missing, or mostly equal");
  const middles = groups.map((rows) => (energies ? quantile(pick(energies, rows), 0.5) : 0));
  const [[low, lowSlope], [high, highSlope]] = [-1, 1].map((side) =>
    envelope(
      middles,
      cores.map(({ centre, sigma }) => centre + side * CUT_SIGMAS * sigma),
      side,
    ),
  );
  return energies ? { low, high, low_slope: lowSlope, high_slope: highSlope } : { low, high };
}

/** Keeps the core of a column. A pole-zero correction that is slightly off makes a tail's core move with the energy. */
function cutOnCore(table: EventTable, name: string, columns: readonly string[], energy?: string): void {
  const column = table.need(columns);
  const bounds = coreBounds(table.values(column), energy === undefined ? undefined : table.values(energy));
  const [low, high] = ["low", "high"].map((side) => (energy ? `${side} + ${side}_slope*${energy}` : side));
  table.define(name, `(${column} >= ${low}) & (${column} <= ${high})`, bounds);
}

function flagSaturation(table: EventTable): void {
  const counted = [COLUMNS.saturatedLow, COLUMNS.saturatedHigh].flatMap((names) => table.find(names) ?? []);
  if (counted.length > 0) {
    table.define("is_saturated", counted.map((name) => `(${name} > 0)`).join(" | "));
    return;
  }
  const highest = table.need([...COLUMNS.saturatedHigh, ...COLUMNS.highestSample]);
  const lowest = table.need(COLUMNS.lowestSample);
  const seen = max(table.values(highest)) ?? 0;
  if (seen >= 2 ** 16) throw new HpgeError(`${highest} does not hold single samples`);
  // A range ends at most 16 counts below a power of two. If no event shows that end, FlashCam's is assumed.
  const endsRange = seen > 1000 && 2 ** Math.ceil(Math.log2(seen)) - seen <= 16;
  table.define("is_saturated", `(${lowest} == 0) | (${highest} >= full_scale)`, {
    full_scale: endsRange ? seen : FLASHCAM_SATURATION,
  });
}

/** A second pulse raises the energy filter's maximum above its value at a fixed time after the first. */
function flagPileUp(table: EventTable): void {
  const [maximum, fixed] = [table.need(COLUMNS.filterMaximum), table.need(COLUMNS.filterAtFixedTime)];
  const read = thinned(table.values(fixed));
  const { centre, sigma } = gaussianCore(
    thinned(table.values(maximum)).map((value, row) => value - read[row]),
  );
  if (!(sigma >= 0)) throw new HpgeError(`${maximum} or ${fixed} has no values`);
  // Noise alone gives the difference a long upper tail, so the margin is twice the usual one.
  const parameters = { noise: centre + 2 * CUT_SIGMAS * sigma, share: PILE_UP_SHARE };
  table.define("is_pileup", `${maximum} - ${fixed} > noise + share*${maximum}`, parameters);
}

/** Defines the quality flags and `is_valid_cal`, which joins them, and drops the events that fail. */
export function applyQualityCuts(table: EventTable, energy: string): Rejections {
  const cuts: Record<string, (name: string) => void> = {
    is_valid_bl_slope: (name) => cutOnCore(table, name, COLUMNS.baselineSlope),
    is_valid_bl_std: (name) => cutOnCore(table, name, COLUMNS.baselineNoise),
    is_valid_tail_slope: (name) => cutOnCore(table, name, COLUMNS.tailSlope, energy),
    is_valid_tail_std: (name) => cutOnCore(table, name, COLUMNS.tailNoise, energy),
    is_saturated: () => flagSaturation(table),
    is_pileup: () => flagPileUp(table),
  };
  const rejections: Rejections = {};
  const isGood = (name: string): boolean => name.startsWith("is_valid");
  for (const [name, define] of Object.entries(cuts)) {
    table.optional(name, () => {
      define(name);
      rejections[name] = rowsWhere(table.values(name), (flag) => Boolean(flag) !== isGood(name)).length;
    });
  }
  const made = Object.keys(rejections);
  for (const [name, prefix] of [
    ["is_valid_baseline", "is_valid_bl_"],
    ["is_valid_tail", "is_valid_tail_"],
  ]) {
    const parts = made.filter((cut) => cut.startsWith(prefix));
    if (parts.length > 0) table.define(name, parts.join(" & "));
  }
  table.define(
    "is_valid_cal",
    [`(${energy} > 0)`, ...made.map((name) => (isGood(name) ? name : `~${name}`))].join(" & "),
  );
  table.keepWhere("is_valid_cal");
  return rejections;
}
