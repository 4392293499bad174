import { createHash } from "node:crypto";
import { resolve } from "node:path";
import { readText } from "../../core/node/read-text.js";
import type { Observer } from "../../core/observer.js";
import type { DetectorArray } from "../../geometry/array-layout.js";
import { arrayOf } from "../array.js";
import { FileNames, jobLabel } from "../config/file-names.js";
import { ownRunlists } from "../config/own-runlists.js";
import type { Production } from "../config/production.js";
import { checkSeedsDiffer } from "../config/seeds.js";
import { loadSimulations, type Simulation } from "../config/simconfig.js";
import { resolveSimlist, type Target } from "../config/simlist.js";
import { TIERS, type Tier } from "../config/tiers.js";
import { hasMacro, macroMaker } from "../macros/macro.js";
import { commandJob, verCommand } from "../simulation/jobs.js";
import { checkedRuns, checkProcessing, checkSimulation } from "./checks.js";
import { emptyRules, type PlannedJob, type RuleName, type Rules } from "./rules.js";

/** All that the Snakefile needs to know. */
export interface Plan {
  readonly config: string;
  readonly targets: readonly string[];
  readonly rules: Rules;
}

function reaches({ tier }: Target, wanted: Tier): boolean {
  return TIERS.indexOf(tier) >= TIERS.indexOf(wanted);
}

function flags(values: Record<string, string | number | undefined>): string[] {
  return Object.entries(values).flatMap(([flag, value]) => (value === undefined ? [] : `--${flag}=${value}`));
}

class Planner {
  readonly rules: Rules;
  readonly #production: Production;
  readonly #names: FileNames;
  readonly #array?: DetectorArray;
  /** What a simulation sees of the array: no bias, impurities or dead layers. */
  readonly #shapes: string;

  constructor(production: Production, array?: DetectorArray) {
    this.#production = production;
    this.#names = new FileNames(production);
    this.#array = array;
    this.rules = emptyRules(production);
    const shapes = array?.placements.map(({ detector: { name, profile, cut, density }, ...place }) => [
      name,
      profile,
      cut,
      density,
      place,
    ]);
    this.#shapes = this.#digest(array?.medium, shapes);
  }

  /** Stands for some settings, wherever the production's folder lies. */
  #digest(...settings: unknown[]): string {
    const folder = JSON.stringify(this.#production.folder).slice(1, -1);
    const text = JSON.stringify(settings).split(`${folder}/`).join("");
    return createHash("sha256").update(text).digest("hex").slice(0, 16);
  }

  #add(rule: RuleName, key: string, job: Partial<PlannedJob>): void {
    this.rules[rule].jobs[key] = { inputs: [], ancient: [], arguments: [], digest: "", ...job };
  }

  /** Gives the files to be made. */
  addGeometry(): string[] {
    const array = this.#array;
    if (!array?.file) return [];
    const metadata = array.placements.map(({ detector }) => detector.metadata);
    this.#add("geometry", "", {
      arguments: [this.#names.local(array.file)],
      digest: this.#digest(this.#shapes, metadata),
    });
    return [this.#names.arrayGdml()];
  }

  addFields(): string[] {
    const {
      surroundings,
      temperature_in_K: temperature,
      map_spacing_in_mm: spacing,
    } = this.#production.field;
    return (this.#array?.placements ?? []).map(({ detector: { name, description } }) => {
      const fields = this.#names.fields(name);
      this.#add("fields", name, {
        arguments: [name],
        digest: this.#digest(description, surroundings ?? this.#array?.medium),
      });
      this.#add("maps", name, { inputs: [fields], arguments: [fields, ...flags({ temperature, spacing })] });
      return this.#names.maps(name);
    });
  }

  addSimulation(simulation: Simulation): void {
    const production = this.#production;
    const { tier, simid, entry, primaries } = simulation;
    const command = tier === "raw" ? production.runcmd.raw : verCommand(production, simulation)?.text;
    const layers =
      entry.region === "dead_layer" && this.#array?.placements.map(({ detector }) => detector.deadLayer);
    const way = this.#digest(
      this.#shapes,
      command ? [command, production.execenv] : [entry.region, entry.surface, entry.detectors, layers],
    );
    const fill = hasMacro(simulation) ? macroMaker(production, simulation) : undefined;
    for (const job of primaries.keys()) {
      const key = `${simid}/${jobLabel(job)}`;
      const { macro, vertices, gdml, seed } = commandJob(production, simulation, job);
      if (fill)
        this.#add(`${tier}_macro`, key, {
          arguments: [`${tier}.${simid}`, `${job}`],
          digest: this.#digest(fill(job).text),
        });
      this.#add(tier, key, {
        inputs: [macro, vertices, production.gdml && gdml].filter((path) => path !== undefined),
        // New metadata in the array's GDML is no reason to simulate again; new shapes change the digest.
        ancient: gdml && !production.gdml ? [gdml] : [],
        arguments:
          tier === "ver"
            ? [simid, `${job}`]
            : [`${macro}`, ...flags({ gdml, vertices, seed, primaries: primaries[job] })],
        digest: this.#digest(way, seed, primaries[job]),
      });
    }
  }

  /** Gives the function that adds a simulation's tiers from `hit` on. */
  processing(runlists: ReadonlyMap<string, string[]>): (simulation: Simulation, withRuns: boolean) => void {
    const production = this.#production;
    const { hit, evt, pdf, field, paths } = production;
    const names = this.#names;
    const placements = this.#array?.placements ?? [];
    const fieldFiles = hit.pulses ? placements.map(({ detector }) => names.fields(detector.name)) : [];
    const fields = fieldFiles.length > 0 ? names.local(paths.fields) : undefined;
    const layers = placements.map(({ detector }) => [detector.deadLayer, detector.type]);
    const hitDigest = this.#digest(
      hit,
      hit.electronics && readText(hit.electronics),
      field.temperature_in_K,
      this.#shapes,
      layers,
    );
    const evtDigests = new Map<string, string>();
    const evtDigest = (runlist = production.runlist): string => {
      const key = runlist.join();
      if (!evtDigests.has(key))
        evtDigests.set(key, this.#digest(evt, checkedRuns({ ...production, runlist }, this.#array)));
      return evtDigests.get(key) as string;
    };
    return (simulation, withRuns) => {
      const { simid, primaries } = simulation;
      const runlist = runlists.get(simid);
      const evtFiles = primaries.map((count, job) => {
        const label = jobLabel(job);
        const { output: raw, seed } = commandJob(production, simulation, job);
        const hitFile = names.output("hit", simid, label);
        const hitArguments = [raw, ...flags({ primaries: count, seed, fields })];
        this.#add("hit", `${simid}/${label}`, {
          inputs: [raw, ...fieldFiles],
          arguments: hitArguments,
          digest: hitDigest,
        });
        this.#add("evt", `${simid}/${label}`, {
          inputs: [hitFile],
          arguments: [hitFile, ...flags({ seed, runlist: runlist?.join() })],
          digest: withRuns ? evtDigest(runlist) : "",
        });
        return names.output("evt", simid, label);
      });
      const pdfFile = names.output("pdf", simid);
      this.#add("pdf", simid, { inputs: evtFiles, arguments: evtFiles, digest: this.#digest(pdf) });
      this.#add("plot", simid, { inputs: [pdfFile], arguments: [pdfFile] });
    };
  }

  filesOf({ tier, simulation: { simid, primaries } }: Target): string[] {
    if (tier === "pdf") return [this.#names.output(tier, simid), this.#names.plots(simid)];
    return primaries.map((_, job) => this.#names.output(tier, simid, jobLabel(job)));
  }
}

/** Checks all that the simlist needs, and lists the jobs that make it. It writes nothing. */
export async function planProduction(production: Production, observer: Observer): Promise<Plan> {
  const simulations = loadSimulations(production);
  checkSeedsDiffer(production, simulations);
  const targets = resolveSimlist(production, simulations);
  const reaching = (tier: Tier): Set<Simulation> =>
    new Set(targets.filter((target) => reaches(target, tier)).map(({ simulation }) => simulation));
  const [processed, withRuns] = [reaching("hit"), reaching("evt")];
  const withFields = processed.size > 0 && production.hit.pulses;
  const array = await arrayOf(production, withFields ? "crystals" : "shapes");
  const warnings = new Set<string>();
  const planner = new Planner(production, array);
  const needed = targets.flatMap(({ simulation }) =>
    [simulation, simulations.ver.get(simulation.vertices ?? "") ?? []].flat(),
  );
  for (const simulation of new Set(needed)) {
    checkSimulation(production, simulation, array, { onWarning: (message) => warnings.add(message) });
    planner.addSimulation(simulation);
  }
  if (processed.size > 0) {
    await checkProcessing(production, array, observer);
    const add = planner.processing(ownRunlists(production, simulations));
    for (const simulation of processed) add(simulation, withRuns.has(simulation));
  }
  for (const message of warnings) observer.onWarning?.(message);
  const files = [
    ...planner.addGeometry(),
    ...(withFields ? planner.addFields() : []),
    ...targets.flatMap((target) => planner.filesOf(target)),
  ];
  return { config: resolve(production.file), targets: [...new Set(files)], rules: planner.rules };
}
