import { LANES, type Lanes, type Samples } from "../lanes/workspace.js";
import { DTYPES, isInteger, isWide } from "./dtype.js";
import {
  checkSetup,
  hasNaNConstant,
  isOutput,
  nanSources,
  type Operand,
  type Operation,
  rowCheck,
  rowRefusals,
  slotsOf,
} from "./operation.js";
import { Probe, type Processor } from "./processor.js";
import type { Machine, Step } from "./program.js";

/** An operand that is copied between its lanes and one array for each row. */
interface Staged {
  readonly index: number;
  readonly lanes: Lanes;
  readonly all: Samples;
  readonly rows: Samples[];
  readonly blank: number;
}

function samples({ type }: Operand, length: number): Samples {
  return isWide(type) ? new Float64Array(length) : new Float32Array(length);
}

function stage(operand: Operand, index: number, lanes: Lanes): Staged {
  const all = samples(operand, LANES * lanes.length);
  const rows = Array.from({ length: LANES }, (_, row) =>
    all.subarray(row * lanes.length, (row + 1) * lanes.length),
  );
  return { index, lanes, all, rows, blank: isInteger(operand.type) ? 0 : Number.NaN };
}

function constantArgument(operand: Operand): unknown {
  const { constant, parameter, type } = operand;
  if (typeof constant !== "object") return constant;
  if (parameter.role === "peek") {
    const probe = new Probe(constant.values.length);
    probe.values = Float64Array.from({ length: LANES * probe.length }, (_, i) => constant.values[i >> 2]);
    return probe;
  }
  const values = samples(operand, constant.values.length);
  values.set(constant.values.map(DTYPES[type].cast));
  return values;
}

function bindRows(operation: Operation<Processor>, checksEachRow: boolean, machine: Machine): () => void {
  const { operands, definition } = operation;
  const args: unknown[] = operands.map(constantArgument);
  const scalars: { index: number; lanes: Lanes }[] = [];
  const probes: { probe: Probe; lanes: Lanes }[] = [];
  const inputs: Staged[] = [];
  const outputs: Staged[] = [];
  for (const [index, operand] of operands.entries()) {
    if (!operand.slot) continue;
    const lanes = machine.lanes(operand.slot);
    if (isOutput(operand)) outputs.push(stage(operand, index, lanes));
    else if (operand.parameter.dimensions.length === 0) scalars.push({ index, lanes });
    else if (operand.parameter.role !== "peek") inputs.push(stage(operand, index, lanes));
    else {
      const probe = new Probe(lanes.length);
      args[index] = probe;
      probes.push({ probe, lanes });
    }
  }
  const staged = [...inputs, ...outputs];
  const nanTest = machine.nanTest(slotsOf(nanSources(operands)));
  const alwaysNaN = hasNaNConstant(operands) ? -1 : 0;
  const refuse = rowRefusals(machine, operation.label);
  const row = definition.row as (...args: unknown[]) => void;
  const check = checksEachRow ? rowCheck(operation, args) : undefined;
  const { workspace } = machine;
  return () => {
    const skipped = nanTest() | alwaysNaN;
    for (const { lanes, all } of inputs) workspace.store(lanes, all, 0);
    for (const { all, blank } of outputs) all.fill(blank);
    for (const { probe, lanes } of probes) probe.values = lanes.values;
    for (let lane = 0; lane < machine.rows; lane++) {
      if (skipped & (1 << lane)) continue;
      for (const { index, lanes } of scalars) args[index] = lanes.values[lane];
      for (const { index, rows } of staged) args[index] = rows[lane];
      for (const { probe } of probes) probe.lane = lane;
      try {
        check?.();
        row(...args);
      } catch (error) {
        refuse(error);
        for (const { rows, blank } of outputs) rows[lane].fill(blank);
      }
    }
    for (const { lanes, all } of outputs) {
      if (lanes.length === 1) for (let lane = 0; lane < LANES; lane++) lanes.values[lane] = all[lane];
      else workspace.load(all, 0, lanes);
    }
  };
}

/** Runs a processor that is written for one row on each lane in turn. */
export function rowStep(operation: Operation<Processor>): Step {
  const checksEachRow = checkSetup(operation);
  return {
    reads: slotsOf(operation.operands.filter((operand) => !isOutput(operand))),
    writes: slotsOf(operation.operands.filter(isOutput)),
    bind: (machine) => bindRows(operation, checksEachRow, machine),
  };
}
