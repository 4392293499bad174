// Turns a planned call of a processor into instructions of a program.

import type { Samples } from "../lanes/workspace.js";
import { isInteger, needsFloat64, partsOf } from "./dtype.js";
import { isShared, laneInstruction } from "./lane-instruction.js";
import { checkSetup, isOutput, type Operand, type Operation } from "./operation.js";
import type { Definition, Processor, TapsProcessor } from "./processor.js";
import type { Program, Slot } from "./program.js";
import { rowInstruction } from "./row-instruction.js";
import { mapSamples, slotFor, withPrecision } from "./sample-instructions.js";

const identities = new WeakMap<object, number>();
let identified = 0;

function identity(thing: object): number {
  if (!identities.has(thing)) identities.set(thing, identified++);
  return identities.get(thing) as number;
}

function keyOf({ definition, operands, dimensions }: Operation): string {
  const names = operands.map(({ slot, constant, type }) => {
    if (slot) return `${type}@${slot.id}`;
    if (typeof constant === "object") return `${type}#${identity(constant)}`;
    return `${type}=${Object.is(constant, -0) ? "-0" : constant}`;
  });
  return `${identity(definition)} ${names} ${Object.values(dimensions)}`;
}

function asSlot(program: Program, { slot, constant, type }: Operand): Slot {
  if (slot) return slot;
  if (typeof constant === "object") return program.constant(constant.values, needsFloat64(type));
  return program.constant([constant as number], true);
}

function tapsByRow({ taps, ...described }: TapsProcessor): Processor {
  const row = (...args: (number | Samples)[]): void => {
    const kernel = args.pop() as Samples;
    kernel.set(taps(...(args as number[]), kernel.length).values);
  };
  return { ...described, row };
}

/** The numbers that an operand holds in each row. */
export function sizeOf({ parameter, type }: Operand, dimensions: Operation["dimensions"]): number {
  return parameter.dimensions.reduce((size, name) => size * dimensions[name], partsOf(type));
}

function emitAnew(program: Program, operation: Operation<Definition>): Slot[] {
  const { definition, dimensions } = operation;
  if ("apply" in definition) {
    checkSetup(operation);
    const inputs = operation.operands
      .filter((operand) => !isOutput(operand))
      .map((operand) => asSlot(program, operand));
    const [{ type }] = operation.operands.filter(isOutput);
    const apply = (type === "f" && definition.single) || definition.apply;
    return [mapSamples(program, { apply, operation: definition.operation }, inputs, type)];
  }
  const onLanes = "lanes" in definition;
  const operands = operation.operands.map((operand): Operand => {
    const { parameter, type } = operand;
    const isFloat64 = parameter.dimensions.length === 0 || needsFloat64(type);
    if (isOutput(operand)) {
      const size = sizeOf(operand, dimensions);
      if (!onLanes || isInteger(type)) return { ...operand, slot: slotFor(program, size, type) };
      return { ...operand, slot: program.slot(size, isFloat64, definition.leavesGaps ? "anywhere" : "ends") };
    }
    if (!onLanes || isShared(operand)) return operand;
    return { ...operand, slot: withPrecision(program, asSlot(program, operand), isFloat64) };
  });
  const instruction = onLanes
    ? laneInstruction({ ...operation, definition, operands })
    : rowInstruction({
        ...operation,
        definition: "taps" in definition ? tapsByRow(definition) : definition,
        operands,
      });
  program.add(instruction);
  return instruction.writes.map((slot) => (slot.length === 1 ? withPrecision(program, slot, true) : slot));
}

/** Adds an operation, whose outputs have no slots yet, unless an equal one is there. Returns those slots. */
export function emit(program: Program, operation: Operation): Slot[] {
  return program.once(keyOf(operation), () => emitAnew(program, operation));
}
