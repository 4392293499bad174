import { HpgeError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { unitFactor } from "../../core/units.js";
import { plainNumber } from "../../core/written-numbers.js";
import { type EnergySpectrum, Q_VALUE, twoNeutrinoSpectrum } from "./spectra.js";

export const NO_TRANSPORT =
  "the built-in simulation does no transport: each vertex's energy stays on the spot. Set runcmd to use remage.";

/** What the built-in simulation takes from a remage macro. */
export interface OnSpotJob {
  readonly seed: number;
  readonly primaries: number;
  readonly vertices: string;
  readonly spectrum: EnergySpectrum;
}

type Commands = ReadonlyMap<string, string>;

function cannot(what: string, file: string): HpgeError {
  return new HpgeError(`the built-in simulation ${what}`, {
    file,
    remedy: "Change that, or set runcmd to use remage.",
  });
}

function spectrumOf(commands: Commands, file: string): EnergySpectrum {
  const decay = commands.get("/RMG/Generator/BxDecay0/DoubleBetaDecay")?.split(/\s+/).join(" ");
  if (decay !== undefined && commands.get("/RMG/Generator/Select") !== "GPS") {
    if (/^Ge76 2vbb( 0)?$/.test(decay)) return twoNeutrinoSpectrum();
    if (/^Ge76 0vbb( 0)?$/.test(decay)) return () => Q_VALUE;
    throw cannot(`knows the decays "Ge76 2vbb" and "Ge76 0vbb", but not "${decay}"`, file);
  }
  if (commands.get("/gps/particle") === "ion") throw cannot("cannot let ions decay", file);
  const line = commands.get("/gps/energy") ?? commands.get("/gps/ene/mono");
  if (line === undefined || (commands.get("/gps/ene/type") ?? "Mono") !== "Mono") {
    throw cannot("needs a line (/gps/energy) or /RMG/Generator/BxDecay0/DoubleBetaDecay", file);
  }
  const context = { file, field: "/gps/energy", remedy: "Write it as in 2039 keV." };
  const [number, unit = ""] = line.split(/\s+/);
  const energy = plainNumber(number) * unitFactor("energy", unit, context);
  if (!(energy > 0)) throw new HpgeError(`"${line}" is not a positive energy`, context);
  return () => energy;
}

/** Reads the few commands of a macro that mean something without transport. */
export function readOnSpotMacro(text: string, file: string): OnSpotJob {
  const commands = new Map<string, string>();
  for (const line of text.split("\n")) {
    const code = line.split("#")[0].trim();
    const [name] = code.split(/\s/, 1);
    if (name === "/run/beamOn" && commands.has(name))
      throw cannot("makes one run, but /run/beamOn stands twice", file);
    commands.set(name, code.slice(name.length).trim());
  }
  const whole = (name: string, least: number): number => {
    const value = plainNumber(commands.get(name) ?? "");
    if (Number.isInteger(value) && value >= least && value <= LIMITS.events) return value;
    throw cannot(`needs ${name} with a whole number from ${least} to ${LIMITS.events}`, file);
  };
  const spectrum = spectrumOf(commands, file);
  const vertices = commands.get("/RMG/Generator/Confinement/FromFile/FileName")?.replace(/^"(.*)"$/, "$1");
  if (!vertices)
    throw cannot("needs its vertices from a file, as `confinement: ~vertices:NAME` gives them", file);
  return {
    seed: whole("/RMG/Manager/Randomization/Seed", 0),
    primaries: whole("/run/beamOn", 1),
    vertices,
    spectrum,
  };
}
