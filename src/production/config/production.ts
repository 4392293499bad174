import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { type FaultContext, HpgeError } from "../../core/errors.js";
import { checkNotInput } from "../../core/node/output.js";
import { folderOf } from "../../core/node/pipes.js";
import { readStructured } from "../../core/node/read-structured.js";
import { checkSchema } from "../../core/schema.js";
import { isRecord, overlay, ownEntry } from "../../core/structured.js";
import { plainNumber } from "../../core/written-numbers.js";
import { validate } from "../../generated/schemas/production.js";
import { countOf, expandPath, findStructured, resultOrError } from "./config-file.js";
import { listEntries } from "./lists.js";
import { resolveSettings } from "./resolve-settings.js";
import type { Settings } from "./settings.js";
import { forEachTier, type SimulationTier, TIERS, type Tier, tierCalled, tierEntry } from "./tiers.js";

const CONFIG_STEM = "simflow-config";

const BENCHMARK_PRIMARIES = 10_000;

type Words = string | string[];
type ByName<T> = Record<string, T>;

/** The config as the user wrote it, after the check against the schema. */
interface WrittenConfig extends Partial<Settings> {
  experiment: string;
  simlist?: Words;
  runlist?: Words;
  make_tiers?: string[];
  make_steps?: string[];
  seed?: number;
  simflow_rng_seed?: number;
  array?: string;
  channelmap?: string;
  gdml?: string;
  paths?: ByName<string> & { tier?: ByName<string> };
  filetypes?: { input?: ByName<string>; output?: ByName<string> };
  runcmd?: ByName<string>;
  execenv?: Words | { prefix?: Words; env?: ByName<string | number | boolean> };
  benchmark?: { enabled?: boolean; n_primaries?: ByName<number | string> };
}

type Folder = "metadata" | "config" | "macros" | "log" | "timing" | "plots" | "geom" | "fields" | "dtmaps";

/** A production's config with defaults filled in. Paths are absolute. */
export interface Production extends Settings {
  readonly file: string;
  readonly folder: string;
  readonly experiment: string;
  readonly simlist: readonly string[];
  readonly runlist: readonly string[];
  /** The tiers that a simlist of `all` asks for, in order. */
  readonly tiers: readonly Tier[];
  readonly seed: number;
  readonly array?: string;
  /** A file, or a folder with a validity file. It names the detectors if there is no array, and the SiPMs. */
  readonly channelmap?: string;
  readonly gdml?: string;
  /** What the command that builds a geometry reads. */
  readonly geomConfig?: string;
  readonly paths: Readonly<Record<Folder | Tier, string>> & {
    readonly runs?: string;
    readonly l200data?: string;
  };
  readonly macroTypes: Readonly<Record<Tier, string>>;
  readonly fileTypes: Readonly<Record<Tier, string>>;
  readonly runcmd: Readonly<Partial<Record<SimulationTier | "geom", string>>>;
  readonly execenv: { readonly prefix: string; readonly env: Readonly<ByName<string>> };
  /** The primaries of each simulation's single job, in benchmark mode. */
  readonly benchmark?: Readonly<Record<SimulationTier, number>>;
  /** Warnings about settings that have no effect. */
  readonly warnings: readonly string[];
}

export interface ProductionOptions {
  /** Default: `simflow-config.yaml` or `.json` in the working folder. */
  readonly file?: string;
  /** Keys that replace those of the file. */
  readonly overrides?: Readonly<Record<string, unknown>>;
  /** Go on with the defaults if the working folder holds no config. */
  readonly optional?: boolean;
  /** The file that the caller is to write, which must not be the config. */
  readonly output?: string;
}

/** Snakemake hands over the nested values of `--config` as text, whatever they look like. */
function retype(value: unknown, key = ""): unknown {
  if (isRecord(value) && key !== "env") {
    return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, retype(inner, name)]));
  }
  if (typeof value !== "string") return value;
  if (/^(true|false)$/i.test(value)) return value.toLowerCase() === "true";
  return Number.isNaN(plainNumber(value)) ? value : plainNumber(value);
}

function plainFolder(text: string, folder: string, context: FaultContext): string {
  const path = expandPath(text, folder, context);
  if (!/[{}\n]/.test(path.replace(folder, ""))) return path;
  const remedy = "Choose a folder without braces or line breaks in its name.";
  throw new HpgeError("Snakemake would take a part of this path for a wildcard", { ...context, remedy });
}

function resolvePaths(
  { paths = {}, benchmark }: WrittenConfig,
  folder: string,
  file: string,
): Production["paths"] {
  const expand = (key: string, text?: string): string | undefined =>
    text && plainFolder(text, folder, { file, field: `paths.${key}` });
  const given = (key: string): string | undefined => expand(key, paths[key]);
  const generated = given("generated") ?? join(folder, "generated");
  const metadata = given("metadata") ?? join(folder, "inputs");
  const pars = given("pars") ?? join(generated, "pars");
  const benchmarks = given("benchmarks") ?? join(generated, "benchmarks");
  // A benchmark must not replace the files of the production that it prepares.
  const apart = (name: string, usual: string): string =>
    benchmark?.enabled ? join(benchmarks, "trial", name) : usual;
  const flat = Object.fromEntries(
    Object.entries(paths).map(([key, text]) => [key.replace(/^tier_/, ""), text]),
  );
  return {
    metadata,
    config: given("config") ?? join(metadata, "simprod", "config"),
    runs: given("runs"),
    l200data: optionalPath(paths.l200data, folder),
    geom: given("geom") ?? join(pars, "geom"),
    fields: given("fields") ?? join(pars, "fields"),
    dtmaps: given("dtmaps") ?? join(pars, "dtmaps"),
    macros: apart("macros", given("macros") ?? join(generated, "macros")),
    log: apart("log", given("log") ?? join(generated, "log")),
    plots: apart("plots", given("plots") ?? join(generated, "plots")),
    timing: apart("timing", join(benchmarks, "timing")),
    ...forEachTier((tier) => {
      const text = tierEntry(paths.tier, tier) ?? tierEntry(flat as ByName<string>, tier);
      return apart(tier, expand(`tier.${tier}`, text) ?? join(generated, "tier", tier));
    }),
  };
}

/** An optional path of legend-simflow. An unset environment variable in it is not an error. */
function optionalPath(text: unknown, folder: string): string | undefined {
  if (typeof text !== "string") return undefined;
  const path = resultOrError(() => expandPath(text, folder, {}));
  return typeof path === "string" ? path : text;
}

function resolveExecenv({ execenv = {} }: WrittenConfig): Production["execenv"] {
  const { prefix = [], env = {} } =
    typeof execenv === "string" || Array.isArray(execenv) ? { prefix: execenv } : execenv;
  return {
    prefix: [prefix].flat().join(" ").trim(),
    env: Object.fromEntries(Object.entries(env).map(([name, value]) => [name, String(value)])),
  };
}

/** The built-in simulation needs an array. A geometry without one is for remage, as in legend-simflow. */
function resolveCommands({ runcmd, array, gdml }: WrittenConfig, geomConfig?: string): Production["runcmd"] {
  const isForRemage = array === undefined && (gdml ?? geomConfig ?? runcmd?.geom) !== undefined;
  const program = runcmd?.remage ?? (isForRemage ? "remage" : undefined);
  const remage = program && `${program} --ignore-warnings -g {gdml} -o {output} -- {macro}`;
  return { geom: runcmd?.geom, ver: tierEntry(runcmd, "ver"), raw: tierEntry(runcmd, "raw") ?? remage };
}

/** The config in the working folder. */
export function configFile(): string {
  const found = findStructured(["."], CONFIG_STEM);
  if (found !== undefined) return found;
  throw new HpgeError("no such file in this folder", {
    file: `${CONFIG_STEM}.yaml`,
    remedy: "Go to the production's folder, or start one with `hpge flow init DIR`.",
  });
}

function readWritten({ file: named, overrides = {}, optional }: ProductionOptions): [string, WrittenConfig] {
  const found = named ?? (optional ? findStructured(["."], CONFIG_STEM) : configFile());
  const file = found ?? "the settings";
  const stored = found === undefined ? { experiment: "none" } : readStructured(found);
  const written = isRecord(stored) ? overlay(stored, retype(overrides)) : stored;
  checkSchema(validate, written, Object.keys(overrides).length > 0 ? `${file} (with overrides)` : file);
  return [file, written as WrittenConfig];
}

/** Reads and checks a production's config. */
export function loadProduction(options: ProductionOptions = {}): Production {
  const [file, written] = readWritten(options);
  if (options.output !== undefined) checkNotInput(options.output, [file]);
  const folder = resolve(folderOf(file));
  const { experiment } = written;
  const path = (field: "array" | "channelmap" | "gdml"): string | undefined =>
    written[field] && expandPath(written[field], folder, { file, field });
  const paths = resolvePaths(written, folder, file);
  const usualChannelMap = join(paths.metadata, "hardware", "configuration", "channelmaps");
  const channelmap = path("channelmap") ?? (written.array ? undefined : [usualChannelMap].find(existsSync));
  const geomConfig = findStructured([join(paths.config, "geom")], `${experiment}-geom-config`);
  const settings = resolveSettings(written, {
    ...{ file, folder, experiment, config: paths.config },
    opticalMap: optionalPath(ownEntry(written.paths?.optical_maps, "lar"), folder),
    hasChannelMap: channelmap !== undefined && !written.array,
  });
  const wanted = (written.make_steps ?? written.make_tiers ?? TIERS).map(tierCalled);
  const trial = (tier: Tier): number =>
    countOf(tierEntry(written.benchmark?.n_primaries, tier) ?? BENCHMARK_PRIMARIES);
  return {
    ...settings,
    file,
    folder,
    experiment,
    simlist: listEntries(written.simlist ?? "all", folder, { file, field: "simlist" }),
    runlist: listEntries(written.runlist ?? [], folder, { file, field: "runlist" }),
    tiers: TIERS.filter((tier) => wanted.includes(tier) && (tier !== "opt" || settings.opt.map)),
    seed: written.seed ?? written.simflow_rng_seed ?? 1,
    array: path("array"),
    channelmap,
    gdml: path("gdml"),
    geomConfig,
    paths,
    macroTypes: forEachTier((tier) => tierEntry(written.filetypes?.input, tier) ?? ".mac"),
    fileTypes: forEachTier((tier) => tierEntry(written.filetypes?.output, tier) ?? ".lh5"),
    runcmd: resolveCommands(written, geomConfig),
    execenv: resolveExecenv(written),
    benchmark: written.benchmark?.enabled ? { ver: trial("ver"), raw: trial("raw") } : undefined,
  };
}
