import { LANES, type Lanes, type Samples } from "../lanes/workspace.js";
import { DTYPES, isInteger, needsFloat64 } from "./dtype.js";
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
import type { Instruction, Machine } from "./program.js";

/** An operand that is copied between its lanes and one array for each row. */
interface CopiedOperand {
  readonly index: number;
  readonly lanes: Lanes;
  readonly all: Samples;
  readonly rows: Samples[];
  readonly blank: number;
}

function samples({ type }: Operand, length: number): Samples {
  return needsFloat64(type) ? new Float64Array(length) : new Float32Array(length);
}

function copiedOperand(operand: Operand, index: number, lanes: Lanes): CopiedOperand {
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

/** Its state lies in a few flat arrays, because each long trace pushes that state out of the CPU's cache. */
class RowRunner {
  readonly #args: unknown[];
  /** For each scalar input: its place among the arguments, that in memory, and 1 if it lets NaN in. */
  readonly #scalars: number[] = [];
  /** For each scalar output: its place among the arguments, that in memory, and 1 if it is an integer. */
  readonly #results: number[] = [];
  readonly #probes: { probe: Probe; lanes: Lanes }[] = [];
  readonly #inputs: CopiedOperand[] = [];
  readonly #outputs: CopiedOperand[] = [];
  readonly #nanTest: () => number;
  readonly #row: (...args: unknown[]) => void;
  readonly #check?: () => void;
  readonly #refuse: (error: unknown) => void;

  constructor(
    operation: Operation<Processor>,
    checksEachRow: boolean,
    readonly machine: Machine,
  ) {
    const { operands, definition } = operation;
    this.#args = operands.map(constantArgument);
    for (const [index, operand] of operands.entries())
      if (operand.slot) this.#attach(operand, index, machine.lanes(operand.slot));
    const arrays = nanSources(operands).filter(({ parameter }) => parameter.dimensions.length > 0);
    this.#nanTest = hasNaNConstant(operands) ? () => -1 : machine.nanTest(slotsOf(arrays));
    this.#row = definition.row as (...args: unknown[]) => void;
    this.#check = checksEachRow ? rowCheck(operation, this.#args) : undefined;
    this.#refuse = rowRefusals(machine, operation.label);
  }

  #attach(operand: Operand, index: number, lanes: Lanes): void {
    const { role, dimensions, takesNaN } = operand.parameter;
    if (role === "out" && lanes.length === 1) {
      this.#args[index] = samples(operand, 1);
      this.#results.push(index, lanes.address / 8, Number(isInteger(operand.type)));
    } else if (role === "out") this.#outputs.push(copiedOperand(operand, index, lanes));
    else if (dimensions.length === 0) this.#scalars.push(index, lanes.address / 8, Number(takesNaN));
    else if (role !== "peek") this.#inputs.push(copiedOperand(operand, index, lanes));
    else {
      const probe = new Probe(lanes.length);
      this.#args[index] = probe;
      this.#probes.push({ probe, lanes });
    }
  }

  /** Returns whether the row has results. */
  #runLane(lane: number, doubles: Samples): boolean {
    const args = this.#args;
    const scalars = this.#scalars;
    const results = this.#results;
    for (let i = 0; i < scalars.length; i += 3) {
      const value = doubles[scalars[i + 1] + lane];
      if (Number.isNaN(value) && scalars[i + 2] === 0) return false;
      args[scalars[i]] = value;
    }
    for (let i = 0; i < results.length; i += 3)
      (args[results[i]] as Samples)[0] = results[i + 2] ? 0 : Number.NaN;
    for (const { probe } of this.#probes) probe.lane = lane;
    for (const { index, rows } of this.#inputs) args[index] = rows[lane];
    for (const { index, rows } of this.#outputs) args[index] = rows[lane];
    try {
      this.#check?.();
      this.#row(...args);
      return true;
    } catch (error) {
      this.#refuse(error);
      for (const { rows, blank } of this.#outputs) rows[lane].fill(blank);
      return false;
    }
  }

  run(): void {
    const { workspace, rows } = this.machine;
    const results = this.#results;
    const skipped = this.#nanTest();
    for (const { lanes, all } of this.#inputs) workspace.store(lanes, all, 0);
    for (const { all, blank } of this.#outputs) all.fill(blank);
    for (const { probe, lanes } of this.#probes) probe.values = lanes.values;
    const { doubles } = workspace;
    for (let lane = 0; lane < rows; lane++) {
      const done = !(skipped & (1 << lane)) && this.#runLane(lane, doubles);
      for (let i = 0; i < results.length; i += 3) {
        doubles[results[i + 1] + lane] = done
          ? (this.#args[results[i]] as Samples)[0]
          : results[i + 2]
            ? 0
            : Number.NaN;
      }
    }
    for (const { lanes, all } of this.#outputs) workspace.load(all, 0, lanes);
  }
}

/** Runs a processor that is written for one row on each lane in turn. */
export function rowInstruction(operation: Operation<Processor>): Instruction {
  const checksEachRow = checkSetup(operation);
  return {
    reads: slotsOf(operation.operands.filter((operand) => !isOutput(operand))),
    writes: slotsOf(operation.operands.filter(isOutput)),
    bind(machine) {
      const runner = new RowRunner(operation, checksEachRow, machine);
      return () => runner.run();
    },
  };
}
