import { HpgeError } from "../../core/errors.js";
import { streamLines } from "../../core/node/stream-text.js";
import { type Quantity, unitFactor } from "../../core/units.js";
import { plainNumber } from "../../core/written-numbers.js";
import { g4simpleDeposits, g4simpleDetector } from "./g4simple-volumes.js";
import { numberedDetector, type StepDetector, type StepFile, type Steps } from "./steps.js";

interface Role {
  /** Lower-case names, each with the unit it has when the column's name states none. */
  readonly names: Readonly<Record<string, string>>;
  readonly quantity?: Quantity;
  readonly optional?: boolean;
}

type Row = Omit<Steps, "particle"> & { readonly replica?: Float64Array };

// g4simple is known by this column, and writes Geant4's own unit of energy.
const G4SIMPLE = /^volid$/i;

const ROLES: Record<keyof Row, Role> = {
  event: { names: { "event#": "", event: "", evtid: "", eventid: "" } },
  x: { names: { x: "mm", xloc: "" }, quantity: "length" },
  y: { names: { y: "mm", yloc: "" }, quantity: "length" },
  z: { names: { z: "mm", zloc: "" }, quantity: "length" },
  energy: { names: { energydeposit: "keV", edep: "", energy: "" }, quantity: "energy" },
  time: { names: { time: "ns", t: "ns" }, quantity: "time", optional: true },
  track: { names: { trackid: "" }, optional: true },
  depth: { names: { dist_to_surf: "" }, quantity: "length", optional: true },
  detector: { names: { detector_id: "", det_uid: "", volid: "" }, optional: true },
  replica: { names: { irep: "" }, optional: true },
};

interface Column {
  readonly role: keyof Row;
  readonly name: string;
  readonly position: number;
  readonly factor: number;
}

interface Header {
  readonly columns: readonly Column[];
  readonly width: number;
  readonly separator: string;
  readonly isG4simple: boolean;
}

function findColumn(role: keyof Row, names: string[], file: string): Column[] {
  const { names: known, quantity, optional } = ROLES[role];
  const stem = (name: string): string => name.split("_in_")[0].toLowerCase();
  const position = names.findIndex((name) => Object.hasOwn(known, stem(name)));
  if (position < 0) {
    if (optional) return [];
    const remedy = `Name it ${Object.keys(known).join(" or ")} in a "#column" line.`;
    throw new HpgeError(`the ntuple has no column for ${role}`, { file, remedy });
  }
  const name = names[position];
  if (!quantity) return [{ role, name, position, factor: 1 }];
  const implied =
    role === "energy" && names.some((other) => G4SIMPLE.test(other)) ? "MeV" : known[stem(name)];
  const unit = name.split("_in_")[1] ?? implied;
  if (unit === "") {
    const remedy = `Add it to the name, as in ${name}_in_${quantity === "energy" ? "MeV" : "mm"}.`;
    throw new HpgeError("the column's unit is unknown", { file, field: name, remedy });
  }
  return [{ role, name, position, factor: unitFactor(quantity, unit, { file, field: name }) }];
}

const NOT_A_ROW = /^\s*#|^[\s,;]*$/;

function cellsOf(line: string, separator: string, width: number): string[] {
  const cells = line.replaceAll('"', "").split(separator);
  while (cells.length > width && cells[cells.length - 1].trim() === "") cells.pop();
  return cells;
}

function readHeader(lines: string[], file: string): Header {
  const after = (pattern: RegExp): string[] => lines.flatMap((line) => pattern.exec(line)?.[1] ?? []);
  const names = after(/^\s*#column\s+\S+\s+([^\s,;]+)/i);
  // The separator is given by its ASCII code, and 44 is the comma.
  const [code = "44"] = after(/^\s*#separator\s+(\d+)/i);
  const columns = (Object.keys(ROLES) as (keyof Row)[]).flatMap((role) => findColumn(role, names, file));
  // A spreadsheet that saves the file changes its separator, but not the line that states it.
  const row = lines.find((line) => !NOT_A_ROW.test(line)) ?? "";
  const candidates = [String.fromCharCode(Number(code)), ";", "\t", ","];
  const separator = candidates.find(
    (candidate) => cellsOf(row, candidate, names.length).length === names.length,
  );
  return {
    columns,
    width: names.length,
    separator: separator ?? candidates[0],
    isG4simple: names.some((name) => G4SIMPLE.test(name)),
  };
}

function parseRows(lines: string[], linesBefore: number, header: Header, file: string): Steps {
  const { columns, width, separator } = header;
  const values = columns.map(() => new Float64Array(lines.length));
  let rows = 0;
  for (const [index, line] of lines.entries()) {
    if (NOT_A_ROW.test(line)) continue;
    const refuse = (problem: string): HpgeError =>
      new HpgeError(problem, {
        file,
        field: `line ${linesBefore + index + 1}`,
        remedy: "Use the file as Geant4 wrote it; if the simulation was cut short, remove the last line.",
      });
    const cells = cellsOf(line, separator, width);
    if (cells.length !== width) throw refuse(`${cells.length} cells stand under ${width} columns`);
    for (const [at, { name, position, factor }] of columns.entries()) {
      values[at][rows] = factor * plainNumber(cells[position].trim());
      if (Number.isNaN(values[at][rows])) throw refuse(`${name} is not a number`);
    }
    rows++;
  }
  const { replica, ...found } = Object.fromEntries(
    columns.map(({ role }, at) => [role, values[at].subarray(0, rows)]),
  );
  const steps = { time: new Float64Array(rows), ...found } as Steps;
  return header.isG4simple ? g4simpleDeposits(steps, replica) : steps;
}

/** An ntuple as Geant4's analysis manager writes it: `#column` lines, then rows without a header. */
export function openGeant4Csv(path: string): StepFile {
  let header: Header | undefined;
  async function* rows(): AsyncGenerator<Steps> {
    let linesBefore = 0;
    for await (const lines of streamLines(path)) {
      header ??= readHeader(lines, path);
      yield parseRows(lines, linesBefore, header, path);
      linesBefore += lines.length;
    }
  }
  const detectorOf = (id?: number): StepDetector =>
    header?.isG4simple ? g4simpleDetector(id) : numberedDetector(id);
  return { tables: [{ mixed: true, detectorOf, rows }] };
}
