// The defaults are LEGEND's: samples of 16 ns, and an edge near 48 µs of 131. Other waveforms need others.

import type { Observer } from "../../core/observer.js";
import type { Block } from "../block.js";
import { type Sampling, type TimeWindow, toSamples } from "../filters/sampling.js";
import { NS_PER_US } from "./outputs.js";
import { completeSettings, mergeSettings, writtenSettings } from "./read-settings.js";
import { quantile } from "./robust.js";
import { DEFAULT_SETTINGS, type FullSettings, type RoutineSettings, SHAPERS } from "./settings.js";
import { edgeTimes, surveyOf } from "./survey.js";
import { WaveformLoader } from "./waveform-loader.js";

// All times are in ns.
const USUAL_EDGE = 48_000;
const USUAL_PERIOD = 16;
// How far the start and the end of a pulse can lie from the usual middle of the edge. On three measured files, half or
// twice this or `FIRST_SHARE` gives the same decay times to 0.03 %.
const EDGE_REACH = 2500;
// Fewer pulses could be pile-up, and say nothing about the trigger.
const LEAST_PULSES = 5;
// The default `tail_window` is kept if the waveforms cover this much of it.
const LEAST_TAIL = 5000;
// A cusp's noise is measured before the edge, so it is cut to fit there. For energies alone it keeps the first of
// these lengths; for a scan of its noise the second, which still holds the longest flat top of the grid.
// On a measured Th-228 run with 11.8 µs of room, 16 µs leaves the 239 keV line within 10 % of its narrowest, for the
// cusp and for ZAC. At 11.8 µs that of ZAC is 23 % wider, and at 23.6 µs that of the cusp 16 %.
const SHORTEST_CUSP = { energies: 16_000, "noise scan": 6000 };
// The share of a waveform that serves as its baseline while the edge is sought.
const FIRST_SHARE = 1 / 16;

/** What a routine does with its settings: look at windows only, apply filters, or also scan their noise. */
export type SettingsUse = "windows" | keyof typeof SHORTEST_CUSP;

const WINDOWS = ["bl", "current", "tail", "auxbl1", "auxbl2", "auxpz1", "auxpz2"] as const;

const endOf = ({ start, samples, period }: Sampling): number => start + (samples - 1) * period;
const roundDown = (time: number): number => 100 * Math.floor(time / 100);

function coversDefaults(sampling: Sampling): boolean {
  return sampling.start <= EDGE_REACH && endOf(sampling) >= DEFAULT_SETTINGS.tail_window.min + LEAST_TAIL;
}

/** Where the trigger puts the edge, if that or the waveforms' extent rules the default windows out. */
function unusualEdge(sample: Block, sampling: Sampling, settings: FullSettings): number | undefined {
  const { start, samples, period } = sampling;
  if (samples * FIRST_SHARE < 2) return undefined;
  const first = { min: start, max: start + samples * FIRST_SHARE * period };
  const survey = surveyOf(sample, { ...settings, bl_window: first, tail_window: first });
  const times = edgeTimes(survey);
  const median = quantile(times, 0.5);
  const agreeing = times.filter((time) => Math.abs(time - median) < EDGE_REACH).length;
  const isCovered = coversDefaults(sampling);
  if (2 * agreeing <= survey.t50.length || (isCovered && agreeing < LEAST_PULSES)) return undefined;
  const { current_window, flt_length_cusp } = DEFAULT_SETTINGS;
  const latest = Math.min(current_window.max, endOf(sampling) - flt_length_cusp / 2 - EDGE_REACH);
  if (isCovered && median >= current_window.min && median <= latest) return undefined;
  // Rounded, so that the files of one run mostly agree.
  const edge = NS_PER_US * Math.round(median / NS_PER_US);
  return Math.min(edge - start, endOf(sampling) - edge) >= 2 * EDGE_REACH ? edge : undefined;
}

/** The default windows and filters, moved along with the edge and shrunk to the room on each side of it. */
function placedAround(
  edge: number,
  sampling: Sampling,
  settings: FullSettings,
  shortestCusp: number,
): RoutineSettings {
  const [before, after] = [edge - sampling.start, endOf(sampling) - edge];
  const moved = (time: number): number => {
    const distance = Math.abs(time - USUAL_EDGE);
    const share =
      time < USUAL_EDGE ? before / USUAL_EDGE : after / (DEFAULT_SETTINGS.tail_window.max - USUAL_EDGE);
    const shrunk = Math.max(distance * Math.min(share, 1), EDGE_REACH);
    return edge + Math.sign(time - USUAL_EDGE) * roundDown(shrunk + 1e-6);
  };
  const placed: Record<string, unknown> = {};
  for (const name of WINDOWS) {
    const { min, max }: TimeWindow = DEFAULT_SETTINGS[`${name}_window`];
    placed[`${name}_window`] = { min: moved(min), max: moved(max) };
  }
  const reach = roundDown(Math.min(before, after) - EDGE_REACH);
  for (const shaper of SHAPERS) {
    const pickOff = moved(DEFAULT_SETTINGS[`enc_pickoff_${shaper}`]);
    const quiet = roundDown(pickOff - sampling.start - settings.sig_interpolation_length);
    placed[`enc_pickoff_${shaper}`] = pickOff;
    if (shaper !== "trap") {
      const usual = DEFAULT_SETTINGS[`flt_length_${shaper}`];
      placed[`flt_length_${shaper}`] = Math.min(usual, 2 * reach, Math.max(quiet, shortestCusp));
      continue;
    }
    const { rt, ft } = DEFAULT_SETTINGS.trap;
    const { start, stop } = DEFAULT_SETTINGS.e_grid_trap.rt;
    const longest = Math.min(stop, reach - ft / 2, (quiet - settings.rt_scan_ft) / 2);
    placed.trap = { rt: Math.min(rt, reach - ft / 2) };
    placed.e_grid_trap = { rt: { stop: Math.max(longest, settings.e_grid_trap.rt.start, start) } };
  }
  return placed;
}

/** The default lengths that hold too few samples, raised to the least that will do. */
function lengthened({ sampling, edgePeriod }: WaveformLoader, settings: FullSettings): RoutineSettings {
  const raised: Record<string, unknown> = {};
  const isShort = (length: number, least: number, period = edgePeriod): boolean =>
    toSamples(length, period) < least;
  for (const [kind, period] of [
    ["int", edgePeriod],
    ["sig", sampling.period],
  ] as const) {
    const [key, least] = [
      `${kind}_interpolation_length` as const,
      settings[`${kind}_interpolation_order`] + 1,
    ];
    if (isShort(DEFAULT_SETTINGS[key], least, period)) raised[key] = least * period;
  }
  const { t0_flt_pars, sg, a_grid_wl_sg } = DEFAULT_SETTINGS;
  if (isShort(t0_flt_pars[0], 1)) raised.t0_flt_pars = t0_flt_pars.map((time) => Math.max(time, edgePeriod));
  if (isShort(sg.wl, 2)) raised.sg = { wl: 2 * edgePeriod };
  if (isShort(a_grid_wl_sg.start, 2)) {
    const scaled = Object.entries(a_grid_wl_sg).map(([key, time]) => [
      key,
      (time * edgePeriod) / USUAL_PERIOD,
    ]);
    raised.a_grid_wl_sg = Object.fromEntries(scaled);
  }
  return raised;
}

/** The settings of `fitted` that change a default, and that `given` does not set in full. */
function newIn(fitted: RoutineSettings, given: RoutineSettings): RoutineSettings {
  const [without, within] = [given, mergeSettings(fitted, given)].map(completeSettings);
  const keys = (Object.keys(fitted) as (keyof FullSettings)[]).filter(
    (key) => JSON.stringify(without[key]) !== JSON.stringify(within[key]),
  );
  return Object.fromEntries(keys.map((key) => [key, within[key]]));
}

/**
 * The settings that replace those defaults which do not suit waveforms like the first of `sample`.
 * What is `given` stays as it is.
 */
export function fitDefaults(
  sample: Block,
  given: RoutineSettings,
  use: SettingsUse,
  { onWarning }: Observer,
): RoutineSettings {
  const settings = completeSettings(given);
  const loader = new WaveformLoader(sample, "whole", settings.waveform);
  const filters = use !== "windows";
  const raised = filters ? newIn(lengthened(loader, settings), given) : {};
  if (Object.keys(raised).length > 0) {
    const names = Object.keys(raised).join(", ");
    onWarning?.(`samples of ${loader.edgePeriod} ns are too long for some defaults: raised ${names}`);
  }
  const edge = unusualEdge(sample, loader.sampling, settings);
  if (edge === undefined) return raised;
  const shortestCusp = SHORTEST_CUSP[filters ? use : "energies"];
  const placed = newIn(
    placedAround(edge, loader.sampling, mergeSettings(settings, raised), shortestCusp),
    given,
  );
  const shown = Object.entries(writtenSettings(placed)).flatMap(([key, value]) => {
    const { min, max } = value as Record<string, string>;
    if (/^(bl|current|tail)_window$/.test(key)) return [`${key} = ${min} to ${max}`];
    if (filters && key.startsWith("flt_length")) return [`${key} = ${value}`];
    return filters && key === "trap" ? [`trap.rt = ${(value as Record<string, string>).rt}`] : [];
  });
  if (shown.length > 0) {
    onWarning?.(`the defaults are fitted to pulses near ${edge / NS_PER_US} us: using ${shown.join(", ")}`);
  }
  return { ...raised, ...placed };
}
