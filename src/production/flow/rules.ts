import { FileNames } from "../config/file-names.js";
import type { Production } from "../config/production.js";
import type { SimulationTier, Tier } from "../config/tiers.js";

export interface PlannedJob {
  readonly inputs: readonly string[];
  /** Inputs that must exist, but whose age does not count; Snakemake calls them ancient. */
  readonly ancient: readonly string[];
  /** For the rule's `hpge` call. */
  readonly arguments: readonly string[];
  /** Changes with the settings that shape the output. */
  readonly digest: string;
}

/** A rule of the Snakefile. Its names are patterns, with wildcards in braces. */
interface Rule {
  /** Gives a job's key in `jobs`. */
  readonly key: string;
  readonly output: string;
  readonly log: string;
  readonly timing?: string;
  readonly jobs: Record<string, PlannedJob>;
}

export type RuleName = Tier | `${SimulationTier}_macro` | "geometry" | "geom" | "fields" | "maps" | "plot";

export type Rules = Readonly<Record<RuleName, Rule>>;

const [SIMID, JOB, DETECTOR, GEOMETRY] = ["{simid}", "{job}", "{detector}", "{geometry}"];

/** The rules with their patterns, and no jobs yet. */
export function emptyRules(production: Production): Rules {
  const names = new FileNames(production);
  const rule = (key: string, output: string, log: string, timing?: string): Rule => ({
    key,
    output,
    log,
    timing,
    jobs: Object.create(null),
  });
  const ofTier = (tier: Tier, job?: string): Rule =>
    rule(
      job ? `${SIMID}/${job}` : SIMID,
      names.output(tier, SIMID, job),
      names.log(tier, SIMID, job),
      names.timing(tier, SIMID, job),
    );
  const ofMacro = (tier: SimulationTier): Rule =>
    rule(`${SIMID}/${JOB}`, names.macro(tier, SIMID, JOB), names.log(`${tier}_macro`, SIMID, JOB));
  return {
    geometry: rule("", names.arrayGdml(), names.detectorLog(production.experiment, "geom")),
    geom: rule(
      GEOMETRY,
      names.builtGdml(GEOMETRY),
      names.detectorLog(`${production.experiment}-${GEOMETRY}`, "geom"),
    ),
    fields: rule(DETECTOR, names.fields(DETECTOR), names.detectorLog(DETECTOR, "fields")),
    maps: rule(DETECTOR, names.maps(DETECTOR), names.detectorLog(DETECTOR, "maps")),
    ver_macro: ofMacro("ver"),
    raw_macro: ofMacro("raw"),
    ver: ofTier("ver", JOB),
    raw: ofTier("raw", JOB),
    opt: ofTier("opt", JOB),
    hit: ofTier("hit", JOB),
    evt: ofTier("evt", JOB),
    cvt: ofTier("cvt"),
    pdf: ofTier("pdf"),
    plot: rule(SIMID, names.plots(SIMID), names.log("plot", SIMID)),
  };
}
