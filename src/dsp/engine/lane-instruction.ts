import { LANES, type Lanes } from "../lanes/workspace.js";
import { isInteger } from "./dtype.js";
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
import { demand, type LaneProcessor } from "./processor.js";
import type { Instruction, Machine } from "./program.js";

type Prepare = (...args: unknown[]) => () => unknown;

/** Whether the kernel takes one value of this operand for all lanes. */
export function isShared({ parameter: { role, dimensions } }: Pick<Operand, "parameter">): boolean {
  return role === "taps" || (role === "in" && dimensions.length === 0);
}

/** Runs `check` on the scalars of one lane. */
function checkLane(operation: Operation, bound: readonly unknown[], lane: number): void {
  rowCheck(
    operation,
    operation.operands.map(({ slot }, index) => slot && (bound[index] as Lanes).values[lane]),
  )();
}

/** When a shared operand varies by row, each lane gets a run of its own. Returns the lanes that were refused. */
function laneByLane(
  operation: Operation<LaneProcessor>,
  bound: readonly unknown[],
  machine: Machine,
): (skipped: number) => number {
  const { operands, definition } = operation;
  const { workspace } = machine;
  const refuse = rowRefusals(machine, operation.label);
  const runLane = (lane: number): void => {
    checkLane(operation, bound, lane);
    const args = operands.map((operand, index) => {
      const lanes = bound[index] as Lanes;
      if (isOutput(operand)) return workspace.lanes(lanes.length, lanes.isFloat64);
      if (!operand.slot || !isShared(operand)) return bound[index];
      return operand.parameter.role === "taps" ? { values: lanes.row(lane) } : lanes.values[lane];
    });
    (definition.lanes as Prepare)(...args)();
    for (const [index, operand] of operands.entries()) {
      if (!isOutput(operand)) continue;
      const [from, to] = [(args[index] as Lanes).values, (bound[index] as Lanes).values];
      for (let i = lane; i < to.length; i += LANES) to[i] = from[i];
    }
  };
  return (skipped) => {
    let refused = 0;
    for (let lane = 0; lane < machine.rows; lane++) {
      try {
        if (!(skipped & (1 << lane))) workspace.scoped(() => runLane(lane));
      } catch (error) {
        refuse(error);
        refused |= 1 << lane;
      }
    }
    return refused;
  };
}

function bindLanes(
  operation: Operation<LaneProcessor>,
  checksEachRow: boolean,
  machine: Machine,
): () => void {
  const { operands, definition } = operation;
  const args = operands.map(({ slot, constant }) => (slot ? machine.lanes(slot) : constant));
  const outputs = operands.flatMap((operand, index) =>
    isOutput(operand)
      ? { lanes: args[index] as Lanes, filler: isInteger(operand.type) ? 0 : Number.NaN }
      : [],
  );
  const blank = (mask: number): void => {
    for (let i = 0; i < outputs.length; i++) outputs[i].lanes.fillLanes(mask, outputs[i].filler);
  };
  if (hasNaNConstant(operands)) return () => blank(-1);
  const nanTest = machine.nanTest(slotsOf(nanSources(operands)));
  if (operands.some((operand) => operand.slot && isShared(operand))) {
    const run = laneByLane(operation, args, machine);
    return () => blank(nanTest() | run(nanTest()));
  }
  const run = (definition.lanes as Prepare)(...args);
  const refuse = rowRefusals(machine, operation.label);
  let explained = false;
  const explain = (refused: number): void => {
    explained = true;
    try {
      if (definition.refusal) demand(false, definition.refusal.argument, definition.refusal.problem);
      checkLane(operation, args, 31 - Math.clz32(refused & -refused));
    } catch (error) {
      refuse(error);
    }
  };
  return () => {
    const result = run();
    const used = (1 << machine.rows) - 1;
    const invalid = nanTest() & used;
    const refused = checksEachRow ? (result as number) & used & ~invalid : 0;
    if (refused !== 0 && !explained) explain(refused);
    if ((invalid | refused) !== 0) blank(invalid | refused);
  };
}

/** Runs a processor's kernel on all lanes, and then fills those whose input has a NaN with NaN. */
export function laneInstruction(operation: Operation<LaneProcessor>): Instruction {
  const checksEachRow = checkSetup(operation) || operation.definition.refusal !== undefined;
  return {
    reads: slotsOf(operation.operands.filter((operand) => !isOutput(operand))),
    writes: slotsOf(operation.operands.filter(isOutput)),
    bind: (machine) => bindLanes(operation, checksEachRow, machine),
  };
}
