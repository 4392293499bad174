import { HpgeError } from "../../core/errors.js";
import { readCsvColumns } from "../../core/node/csv-table.js";
import { isPipe } from "../../core/node/pipes.js";
import { numberedDetector, type StepFile, type Steps } from "./steps.js";

const COLUMNS = ["event", "x_in_mm", "y_in_mm", "z_in_mm", "energy_in_keV"] as const;
const HEADER = /^(?!\s*#column\s).*energy[\s_-]+in[\s_-]+kev/i;

/** The other formats are recognised by reading ahead, which a pipe does not allow. So they arrive here. */
function requiredColumns(path: string, head: readonly string[]): typeof COLUMNS {
  if (head.length === 0 || !isPipe(path) || head.some((line) => HEADER.test(line))) return COLUMNS;
  throw new HpgeError(`a pipe of deposits must hold a table with the columns ${COLUMNS.join(", ")}`, {
    file: path,
    remedy: "Give any other format as a file.",
  });
}

async function* readRows(path: string): AsyncGenerator<Steps> {
  for await (const { columns } of readCsvColumns(path, (head) => requiredColumns(path, head), [
    "time_in_ns",
  ])) {
    yield {
      event: columns.event,
      x: columns.x_in_mm,
      y: columns.y_in_mm,
      z: columns.z_in_mm,
      energy: columns.energy_in_keV,
      time: columns.time_in_ns ?? new Float64Array(columns.event.length),
    };
  }
}

/** Our own table of deposits in one detector. */
export function openCsv(path: string): StepFile {
  return {
    frame: "detector",
    tables: [{ mixed: false, detectorOf: numberedDetector, rows: () => readRows(path) }],
  };
}
