// Identifies the peaks of an uncalibrated spectrum. Each pairing of one or two peaks with lines is a trial
// energy scale. Its score is −ln of the chance that unrelated peaks would fall as near to lines as these do.
import { sum } from "d3-array";
import { HpgeError } from "../core/errors.js";
import { type FoundPeak, isWiderThan } from "./peak-search.js";
import { type CalibrationSource, hasOneLine, isFitted, type SourceLine } from "./sources.js";

/** A rough energy scale, E = offset + gain·x in keV, and the lines that it gives to peaks. */
export interface LineMatch {
  readonly gain: number;
  readonly offset: number;
  readonly lines: ReadonlyMap<FoundPeak, SourceLine>;
}

interface Trial extends LineMatch {
  readonly score: number;
}

interface Pairing {
  readonly peak: FoundPeak;
  readonly line: SourceLine;
}

/** The largest offset, as a share of the source's highest line. */
const LARGEST_OFFSET = 0.05;

// Each limit below was halved and doubled, but the share was set to 0.8 and 0.95. The test was 150 seeded runs of
// 500 to 10,000 events (tests/calibration/synthetic.ts), each tried as all five sources.
// With these values, every run matches its own source, and 3 of the 600 tries match a wrong source. No change
// gives a wrong scale, or more than 4 wrong matches. Doubling `LEAST_SCORE` refuses 6 runs, and doubling
// `LEAD_OVER_RIVALS` refuses 2.

/** Only this many of the most significant peaks start a trial. */
const STARTING_PEAKS = 10;
/** The two lines of Co-60 score about 6, and 5 beside a pulser. */
const LEAST_SCORE = 4.5;
/** Below this score, the lines that are fitted must also hold most of the counts in peaks. */
const CERTAIN_SCORE = 15;
/** The best score must lead by this much over that of each trial whose gain differs by more than `SAME_GAIN`. */
const LEAD_OVER_RIVALS = 3;
const SAME_GAIN = 0.02;
/** What a score loses for a strong line without a peak, and for a peak of over `CERTAIN_PEAK` σ without a line. */
const COST_OF_MISMATCH = 2;
/** From this significance, in σ, a peak of the search is not taken for chance. */
export const CERTAIN_PEAK = 5;
/** A peak this many times wider than the identified ones is part of the continuum, and needs no line. */
const WIDEST_LINE = 3;
/** A source with one line is accepted if its lines hold this share of the counts in peaks, and that line most. */
const SINGLE_LINE_SHARE = 0.9;

/** How far a peak may lie from its line, in keV: by its own width, and by what a straight scale may miss. */
const toleranceOf = ({ peak, line }: Pairing, gain: number): number =>
  gain * peak.sigma + 0.3 + 3e-4 * line.energy;

/** The scale through one pairing and 0, or through two pairings. */
function scaleThrough([low, high]: readonly Pairing[]): { gain: number; offset: number } {
  const gain =
    (low.line.energy - (high?.line.energy ?? 0)) / (low.peak.position - (high?.peak.position ?? 0));
  return { gain, offset: low.line.energy - gain * low.peak.position };
}

/** How many pairings could have stood in this one's place: the peaks up to its rank, times the lines of its kind. */
function alternativesTo(
  { peak, line }: Pairing,
  peaks: readonly FoundPeak[],
  lines: readonly SourceLine[],
): number {
  const kinds = line.kind === "other" ? ["other"] : ["weak", "escape"];
  const ofKind = line.kind === "strong" ? 1 : lines.filter(({ kind }) => kinds.includes(kind)).length;
  return (peaks.indexOf(peak) + 1) * ofKind;
}

function tryScale(
  start: readonly Pairing[],
  peaks: readonly FoundPeak[],
  lines: readonly SourceLine[],
): Trial {
  const [low, high = low] = start;
  const { gain, offset } = scaleThrough(start);
  const evidence = (pairing: Pairing, distance: number): number =>
    -Math.log((alternativesTo(pairing, peaks, lines) * distance) / pairing.line.energy);

  let score = -Math.log(alternativesTo(high, peaks, lines));
  if (low !== high) {
    // An offset counts as the distance by which the lower peak would miss its line without one.
    const missed = Math.abs(offset) * (1 - low.peak.position / high.peak.position);
    score += evidence(low, Math.max(missed, toleranceOf(low, gain)));
  }
  const matched = new Map(start.map(({ peak, line }) => [peak, line]));
  const used = new Set(matched.values());
  for (const peak of peaks.filter((each) => !matched.has(each))) {
    const distance = ({ energy }: SourceLine): number => Math.abs(offset + gain * peak.position - energy);
    const line = lines.reduce((nearest, other) => (distance(other) < distance(nearest) ? other : nearest));
    const tolerance = toleranceOf({ peak, line }, gain);
    if (used.has(line) || distance(line) > tolerance) continue;
    matched.set(peak, line);
    used.add(line);
    score += Math.max(0, evidence({ peak, line }, tolerance));
  }
  // A threshold or a shield can hide the lines below all that are seen.
  const lowest = Math.min(...[...used].map(({ energy }) => energy));
  const missing = lines.filter((line) => line.kind === "strong" && !used.has(line) && line.energy > lowest);
  // One clear peak without a line may be a pulser.
  const strays = peaks
    .slice(0, STARTING_PEAKS)
    .filter((peak) => !matched.has(peak) && peak.significance > CERTAIN_PEAK)
    .slice(1);
  return { gain, offset, lines: matched, score: score - COST_OF_MISMATCH * (missing.length + strays.length) };
}

/** The best first. */
function allTrials(peaks: readonly FoundPeak[], lines: readonly SourceLine[]): Trial[] {
  const fitted = lines.filter(isFitted);
  const largestOffset = LARGEST_OFFSET * fitted[fitted.length - 1].energy;
  const pairings = peaks.slice(0, STARTING_PEAKS).flatMap((peak) => fitted.map((line) => ({ peak, line })));
  const pairs = pairings
    .flatMap((low) => pairings.filter(({ line }) => line.energy > low.line.energy).map((high) => [low, high]))
    .filter((pair) => scaleThrough(pair).gain > 0 && Math.abs(scaleThrough(pair).offset) < largestOffset);
  const starts = [...pairings.map((pairing) => [pairing]), ...pairs];
  return starts.map((start) => tryScale(start, peaks, lines)).sort((a, b) => b.score - a.score);
}

/** The one energy scale that explains the peaks; a refusal if there is none, or more than one. */
export function matchLines(peaks: readonly FoundPeak[], source: CalibrationSource): LineMatch {
  const { name, lines } = source;
  if (peaks.length === 0)
    throw new HpgeError("the spectrum has no peak", { remedy: "Use more events of a calibration run." });
  const [best, ...others] = allTrials(peaks, lines);
  const identified = peaks.filter((peak) => best.lines.has(peak));
  const explained = sum(identified, ({ counts }) => counts);
  const unexplained = peaks
    .filter((peak) => !best.lines.has(peak) && !isWiderThan(peak, identified[0], WIDEST_LINE))
    .map(({ counts }) => counts)
    .sort((a, b) => b - a);

  const inFitted = sum(best.lines, ([{ counts }, line]) => (isFitted(line) ? counts : 0));
  const standsAlone =
    2 * inFitted > explained && explained >= SINGLE_LINE_SHARE * (explained + sum(unexplained));
  if (hasOneLine(source) && standsAlone) return best;
  const rival = others.find(({ gain }) => Math.abs(gain / best.gain - 1) > SAME_GAIN);
  // The largest unexplained peak may be a pulser.
  const holdsMost = 2 * inFitted > explained + sum(unexplained.slice(1));
  const isLikely = best.score >= (holdsMost ? LEAST_SCORE : CERTAIN_SCORE);
  if (isLikely && best.score >= (rival?.score ?? 0) + LEAD_OVER_RIVALS) return best;
  const places = peaks.slice(0, 5).map(({ position }) => Number(position.toPrecision(5)));
  const problem = `the lines of ${name} cannot be identified among the peaks (the strongest lie at ${places.join(", ")})`;
  throw new HpgeError(problem, { remedy: "Check the source and the energy column, or use more events." });
}
