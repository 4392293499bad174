import { HpgeError, within } from "../../core/errors.js";
import { checkLimit, LIMITS } from "../../core/limits.js";
import { checkFormatVersion, PROVENANCE_KEY } from "../../core/provenance.js";
import { checkSchema } from "../../core/schema.js";
import { unitSize } from "../../core/units.js";
import { plainNumber } from "../../core/written-numbers.js";
import { validate } from "../../generated/schemas/routine.js";
import {
  DEFAULT_SETTINGS,
  type FullSettings,
  type Grid,
  gridLength,
  type RoutineSettings,
} from "./settings.js";

type Tree = Record<string, unknown>;

const NOT_A_TIME = /(threshold|degree|order|depth|^waveform)$/;

function isTree(value: unknown): value is Tree {
  return typeof value === "object" && value !== null && !("val" in value);
}

/** Replaces each time in some settings, whichever way it is written. */
function mapTimes(settings: unknown, change: (time: unknown) => unknown, field = ""): unknown {
  if (!isTree(settings)) return within({ field }, () => change(settings));
  const entries = Object.entries(settings).filter(([, value]) => value !== undefined);
  const changed = entries.map(([key, value]) => [
    key,
    NOT_A_TIME.test(key) ? value : mapTimes(value, change, field ? `${field}.${key}` : key),
  ]);
  return Array.isArray(settings) ? changed.map(([, value]) => value) : Object.fromEntries(changed);
}

/** A time as files write it, in ns. A bare number could be µs as well as ns, so only 0 may lack a unit. */
function parseTime(written: unknown): number {
  if (written === 0 || written === "0") return 0;
  const pair = written as { val: number; unit: string };
  const text = typeof written === "object" ? `${pair.val} ${pair.unit}` : String(written);
  const [, digits = "", unit = ""] = /^([-+.\deE]+)[\s*]*(\S+)$/.exec(text.trim()) ?? [];
  const time = plainNumber(digits) * (unitSize("time", unit) ?? Number.NaN);
  // 2.2 us is to be 2200 ns exactly, since a half sample decides how it rounds.
  if (Number.isFinite(time)) return Number(time.toPrecision(15));
  throw new HpgeError(`"${text}" is not a time with a unit`, {
    remedy: 'Write it like "2.5 us", with a decimal point, in ns, us, ms or s.',
  });
}

/** Settings with their times as text, ready for a file. */
export function writtenSettings(settings: RoutineSettings): Tree {
  const write = (time: number): string =>
    Math.abs(time) < 1000 ? `${time} ns` : `${Number((time / 1000).toPrecision(15))} us`;
  return mapTimes(settings, (time) => write(time as number)) as Tree;
}

/** Later settings win, key by key. */
export function mergeSettings<T extends RoutineSettings>(base: T, overrides: RoutineSettings): T {
  const merge = (old: unknown, next: unknown): unknown => {
    if (!isTree(old) || !isTree(next) || Array.isArray(next)) return next ?? old;
    const keys = Object.keys({ ...old, ...next });
    return Object.fromEntries(keys.map((key) => [key, merge(old[key], next[key])]));
  };
  return merge(base, overrides) as T;
}

function checkRanges(tree: Tree, path: string): void {
  for (const [key, value] of Object.entries(tree)) {
    const field = path + key;
    const refuse = (problem: string): never => {
      throw new HpgeError(problem, { field });
    };
    if (isTree(value)) checkRanges(value, `${field}.`);
    if (typeof value !== "number") continue;
    const upper = tree[key.replace(/^min/, "max")] as number;
    if (/^min($|.*threshold)/.test(key) && value >= upper) refuse("this must lie below the maximum");
    if (/(^step|tau)$/.test(key) && value <= 0) refuse("this time must be positive");
    if (value < 0 && !/window|threshold|pickoff/.test(field)) refuse("this time must not be negative");
    if (key !== "step") continue;
    const points = gridLength(tree as unknown as Grid);
    if (points < 1) throw new HpgeError("the grid stops before it starts", { field: `${path}stop` });
    checkLimit(points, LIMITS.filterScanPoints, "grid points", { field });
  }
}

/** Checks settings and fills in the defaults. */
export function completeSettings(settings: RoutineSettings): FullSettings {
  checkSchema(validate, settings);
  const inNanoseconds = mapTimes(settings, (time) => (Number.isFinite(time) ? time : parseTime(time)));
  const full = mergeSettings(DEFAULT_SETTINGS, inNanoseconds as RoutineSettings);
  checkRanges(full as unknown as Tree, "");
  return full;
}

/**
 * Checks the contents of a settings file, or one channel's entry in a parameter file, and converts
 * its times to ns.
 *
 * ```ts
 * parseRoutineSettings({ tau: "450 us", trap: { rt: "8 us" } }).tau; // 450000
 * ```
 */
export function parseRoutineSettings(data: unknown, file?: string): RoutineSettings {
  return within({ file }, () => {
    const { $schema, scans, [PROVENANCE_KEY]: origin, ...written } = Object(data);
    checkFormatVersion(origin?.format_version ?? 0);
    checkSchema(validate, data);
    const settings = mapTimes(written, parseTime) as RoutineSettings;
    completeSettings(settings);
    return settings;
  });
}
