import { existsSync } from "node:fs";
import { HpgeError, within } from "../../core/errors.js";
import type { Observer } from "../../core/observer.js";
import type { DetectorArray } from "../../geometry/array-layout.js";
import { neededArray, type ProductionArray, placedInGdml } from "../array.js";
import type { Production } from "../config/production.js";
import { ownVariables, type Simulation } from "../config/simconfig.js";
import { activenessModel } from "../hit/activeness.js";
import { hasMacro, macroMaker } from "../macros/macro.js";
import { readBuiltInMacro } from "../simulation/built-in-macro.js";
import { type ConfiguredCommand, commandLine } from "../simulation/command.js";
import { commandJob, rawCommand, verCommand } from "../simulation/jobs.js";
import { vertexRegions } from "../simulation/vertices.js";

/** Warns of variables that neither macro nor command uses. They would give wrong statistics without an error. */
function warnOfUnused(
  simulation: Simulation,
  used: ReadonlySet<string>,
  command: ConfiguredCommand | undefined,
  { onWarning }: Observer,
): void {
  const { place, entry, primaries, vertices } = simulation;
  const warn = (message: string): void => onWarning?.(`${place.file}: ${place.field}: ${message}`);
  const uses = (...names: string[]): boolean =>
    names.some((name) => used.has(name) || command?.text.includes(`{${name}}`));
  if (primaries.length > 1 && !uses("SEED", "seed"))
    warn("nothing uses {SEED}, so its jobs may all give the same events.");
  if (!uses("N_EVENTS", "NUMBER_OF_PRIMARIES", "primaries"))
    warn("nothing uses {N_EVENTS}, so its number of primaries has no effect.");
  if (vertices && !uses("VERTICES_FILE", "vertices"))
    warn("nothing uses its vertices; put $CONFINEMENT into the template.");
  const given = [
    ...ownVariables(simulation).map(([key]) => key.toUpperCase()),
    ...Object.keys(entry.macro_substitutions ?? {}),
    ...(["generator", "confinement"] as const)
      .filter((block) => entry[block])
      .map((block) => block.toUpperCase()),
  ];
  for (const name of given) if (!used.has(name)) warn(`the template does not use $${name}.`);
}

/** Refuses a simulation whose jobs could only fail. */
export async function checkSimulation(
  production: Production,
  simulation: Simulation,
  array: ProductionArray | undefined,
  observer: Observer,
): Promise<void> {
  const { tier, simid, entry, geometry } = simulation;
  const { gdml, file } = production;
  if (gdml && !geometry && !existsSync(gdml)) {
    throw new HpgeError(`there is no file ${gdml}`, { file, field: "gdml", remedy: "Check the path." });
  }
  if (entry.region) {
    const detectors = neededArray(production, array, `sampling the vertices of ${simid}`);
    // A geometry that a command builds can only be read once it is there.
    vertexRegions(geometry ? detectors : await placedInGdml(production, detectors, gdml), simulation);
    return;
  }
  const command = tier === "raw" ? rawCommand(production) : verCommand(production, simulation);
  const macro = hasMacro(simulation) ? macroMaker(production, simulation)(0) : undefined;
  if (command) {
    commandLine(production, command, commandJob(production, simulation, 0));
  } else {
    neededArray(production, array, "the built-in simulation");
    const { warnings } = readBuiltInMacro(macro?.text ?? "", `the macro of ${simid}`);
    if (!/\.(lh5|h5|hdf5)$/.test(production.fileTypes.raw)) {
      const remedy = "Use .lh5, or set runcmd.";
      throw new HpgeError("the built-in simulation writes LH5", {
        file: production.file,
        field: "filetypes.output",
        remedy,
      });
    }
    for (const warning of warnings) observer.onWarning?.(warning);
  }
  warnOfUnused(simulation, macro?.used ?? new Set(), command, observer);
}

/** Refuses settings on which the tiers from `hit` on would fail, hours after the production started. */
export async function checkProcessing(
  production: Production,
  array: DetectorArray | undefined,
): Promise<void> {
  const { hit, file, fileTypes } = production;
  const detectors = array?.placements.map(({ detector }) => detector) ?? [];
  if (fileTypes.raw.endsWith(".root")) {
    const remedy = "Have the simulation write LH5, HDF5 or CSV, or stop at the raw tier.";
    throw new HpgeError("the hit tier cannot read ROOT files", { file, field: "filetypes.output", remedy });
  }
  if (hit.pulses && hit.electronics) await (await import("../hit/pulse-setup.js")).pulseOptions(production);
  within({ file }, () => {
    for (const { deadLayer } of array ? detectors : [{ deadLayer: hit.dead_layer_in_mm }])
      activenessModel(deadLayer, hit);
  });
}

/** Refuses an optical map or efficiencies on which the `opt` tier would fail. */
export async function checkLight(production: Production, observer: Observer): Promise<void> {
  const { neededOpticalMap } = await import("../opt/build-opt.js");
  const { listSipms } = await import("../opt/sipms.js");
  const { withStore } = await import("../../lh5/node/open.js");
  await withStore(neededOpticalMap(production), "r", (map) =>
    listSipms(production, map, new Map(), observer),
  );
}
