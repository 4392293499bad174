import { HpgeError } from "../../core/errors.js";
import type { Store } from "../../lh5/store.js";
import type { StoredArray } from "../../lh5/stored/stored-array.js";
import { pickRows, type StepDetector, type StepFile, type Steps } from "./steps.js";
import { BLOCK_STEPS } from "./whole-events.js";

export const G4SIMPLE_NTUPLE = "default_ntuples/g4sntuple";

const KEV_PER_MEV = 1000;
// A detector is a volume's id and its replica number; one number holds both.
const REPLICAS = 2 ** 24;

function* readRows(store: Store): Generator<Steps> {
  const optional = (name: string): StoredArray | undefined =>
    store.has(`${G4SIMPLE_NTUPLE}/${name}/pages`)
      ? store.array(`${G4SIMPLE_NTUPLE}/${name}/pages`)
      : undefined;
  const length = optional("event")?.length ?? 0;
  const columnOf = (name: string, isNeeded: boolean): ((start: number, count: number) => Float64Array) => {
    const column = optional(name);
    if (column ? column.length !== length : isNeeded) {
      throw new HpgeError(
        column ? "the column's length differs from that of event" : "the column is missing",
        {
          file: store.name,
          field: `${G4SIMPLE_NTUPLE}/${name}`,
          remedy: "Have g4simple write event, Edep, x, y and z for each step.",
        },
      );
    }
    return (start, count) =>
      new Float64Array(column?.read({ start, count }).numbers() ?? Array(count).fill(0));
  };
  const columns = [
    ...["event", "Edep", "x", "y", "z"].map((name) => columnOf(name, true)),
    ...["t", "trackID", "volID", "iRep"].map((name) => columnOf(name, false)),
  ];
  for (let start = 0; start < length; start += BLOCK_STEPS) {
    const count = Math.min(BLOCK_STEPS, length - start);
    const [event, edep, x, y, z, time, track, volume, replica] = columns.map((read) => read(start, count));
    const energy = edep.map((value) => value * KEV_PER_MEV);
    const detector = volume.map((id, row) => id * REPLICAS + Math.max(replica[row], 0));
    // g4simple also records where tracks start and where they enter a volume.
    const depositing = [...energy.keys()].filter((row) => energy[row] !== 0);
    yield pickRows({ event, x, y, z, energy, time, track, detector }, depositing);
  }
}

function detectorOf(id = 0): StepDetector {
  const volume = Math.floor(id / REPLICAS);
  return { name: `vol${volume}_rep${id - volume * REPLICAS}` };
}

/** g4simple's HDF5 ntuple, in Geant4's own units. */
export function g4simpleSteps(store: Store): StepFile {
  return { tables: [{ mixed: true, detectorOf, rows: () => readRows(store) }] };
}
