// A planned chain is a list of instructions on slots. Compiling drops those that no output needs, and gives each slot
// an address. The resulting machine runs the list once for every four rows.

import type { HpgeError } from "../../core/errors.js";
import { checkLimit, LIMITS } from "../../core/limits.js";
import type { Block } from "../block.js";
import { LANES, Lanes, sampleBytes, Workspace } from "../lanes/workspace.js";

/** A buffer of four lanes, which gets its address when the program is compiled. A scalar is one float64 sample. */
export interface Slot {
  readonly id: number;
  readonly length: number;
  readonly isFloat64: boolean;
  /** Where NaNs can be: with "ends", a lane that has any has one in its first or last sample. */
  readonly nan: "none" | "ends" | "anywhere";
  /** For a slice: the slot that owns the memory, and the first sample. */
  readonly within?: { readonly owner: Slot; readonly start: number };
  /** The values of every lane, for a constant. */
  readonly fixed?: ArrayLike<number>;
}

/** One piece of work on the four rows in the lanes. */
export interface Instruction {
  readonly reads: readonly Slot[];
  readonly writes: readonly Slot[];
  /** Called once; the result is called for every four rows. */
  bind(machine: Machine): () => void;
}

/** Gets the error of the first row in which an operation has a bad argument. */
type RefusalHandler = (label: string, error: HpgeError) => void;

const ownerOf = (slot: Slot): Slot => slot.within?.owner ?? slot;

/** A list of instructions. Those that write no slot deliver the outputs; the others run only if these need them. */
export class Program {
  readonly #instructions: Instruction[] = [];
  readonly #known = new Map<string, unknown>();
  #slots = 0;
  #reserved = 0;

  slot(length: number, isFloat64: boolean, nan: Slot["nan"] = "anywhere"): Slot {
    return { id: this.#slots++, length, isFloat64, nan };
  }

  slice(slot: Slot, start: number, length: number): Slot {
    return this.once(`slice ${slot.id} ${start} ${length}`, () => ({
      ...this.slot(length, slot.isFloat64, slot.nan),
      within: { owner: ownerOf(slot), start: start + (slot.within?.start ?? 0) },
    }));
  }

  constant(values: ArrayLike<number>, isFloat64: boolean): Slot {
    return { ...this.slot(values.length, isFloat64), fixed: values };
  }

  add(instruction: Instruction): void {
    checkLimit(this.#instructions.push(instruction), LIMITS.chainSteps, "operations");
  }

  /** Counts numbers that are kept outside the slots, whose memory has a limit of its own. */
  reserve(numbers: number): void {
    this.#reserved += numbers;
    checkLimit(this.#reserved, LIMITS.chainNumbers, "numbers in constants and in a row of outputs");
  }

  /** Plans a calculation once, however often a chain asks for it. */
  once<T>(key: string, plan: () => T): T {
    if (!this.#known.has(key)) this.#known.set(key, plan());
    return this.#known.get(key) as T;
  }

  compile(onRefusal: RefusalHandler): Machine {
    const needed = new Set<Slot>();
    const instructions: Instruction[] = [];
    for (const instruction of this.#instructions.toReversed()) {
      if (instruction.writes.length > 0 && !instruction.writes.some((slot) => needed.has(ownerOf(slot))))
        continue;
      for (const slot of instruction.reads) needed.add(ownerOf(slot));
      instructions.push(instruction);
    }
    return new Machine(instructions.reverse(), onRefusal);
  }
}

/** Gives each slot an address. Memory is reused after its last reader, so that the work stays in cache. */
function assignAddresses(instructions: readonly Instruction[], workspace: Workspace): Map<Slot, number> {
  const slotsOf = (instruction: Instruction): Set<Slot> =>
    new Set([...instruction.reads, ...instruction.writes].map(ownerOf));
  const lastUse = new Map(
    instructions.flatMap((instruction) =>
      [...slotsOf(instruction)].map((slot) => [slot, instruction] as const),
    ),
  );
  const regions = new Map<Slot, { address: number; bytes: number }>();
  const free: { address: number; bytes: number }[] = [];
  for (const instruction of instructions) {
    for (const slot of slotsOf(instruction)) {
      if (regions.has(slot)) continue;
      const bytes = slot.length * sampleBytes(slot.isFloat64);
      const reusable = slot.fixed ? -1 : free.findLastIndex((r) => r.bytes >= bytes && r.bytes <= 2 * bytes);
      const [region] =
        reusable < 0 ? [{ address: workspace.kernel.allocate(bytes), bytes }] : free.splice(reusable, 1);
      regions.set(slot, region);
    }
    for (const slot of slotsOf(instruction)) {
      const region = regions.get(slot);
      if (region && !slot.fixed && lastUse.get(slot) === instruction) free.push(region);
    }
  }
  return new Map([...regions].map(([slot, { address }]) => [slot, address]));
}

/** A compiled program with its memory. */
export class Machine {
  readonly workspace: Workspace = new Workspace();
  block: Block = { rows: 0, columns: {} };
  /** The row of `block` that is in lane 0. */
  firstRow = 0;
  /** The lanes in use; the others hold anything. */
  rows = 0;
  #round = 0;
  readonly #addresses: Map<Slot, number>;
  readonly #nanTests = new Map<Slot, () => number>();
  readonly #actions: (() => void)[];

  constructor(
    instructions: readonly Instruction[],
    readonly onRefusal: RefusalHandler,
  ) {
    this.#addresses = assignAddresses(instructions, this.workspace);
    for (const slot of this.#addresses.keys()) {
      if (!slot.fixed) continue;
      const { values } = this.lanes(slot);
      for (let i = 0; i < values.length; i++) values[i] = slot.fixed[Math.floor(i / LANES)];
    }
    this.#actions = instructions.map((instruction) => instruction.bind(this));
  }

  lanes(slot: Slot): Lanes {
    const address =
      (this.#addresses.get(ownerOf(slot)) as number) +
      (slot.within?.start ?? 0) * sampleBytes(slot.isFloat64);
    return new Lanes(this.workspace, address, slot.length, slot.isFloat64);
  }

  /** A function that gives a bit for each lane in which one of the slots holds a NaN. */
  nanTest(slots: readonly Slot[]): () => number {
    const tests = slots
      .filter((slot) => slot.nan !== "none" && slot.length > 0)
      .map((slot) => {
        const test = this.#nanTests.get(slot) ?? this.#cachedNanTest(slot);
        this.#nanTests.set(slot, test);
        return test;
      });
    if (tests.length === 1) return tests[0];
    return () => {
      let mask = 0;
      for (let i = 0; i < tests.length; i++) mask |= tests[i]();
      return mask;
    };
  }

  #cachedNanTest(slot: Slot): () => number {
    const { address, length, isFloat64 } = this.lanes(slot);
    const last = address + (length - 1) * sampleBytes(isFloat64);
    const { nanLanes } = this.workspace.run;
    let round = -1;
    let mask = 0;
    return () => {
      if (round !== this.#round) {
        round = this.#round;
        mask =
          slot.nan === "ends"
            ? nanLanes(isFloat64, address, 1) | nanLanes(isFloat64, last, 1)
            : nanLanes(isFloat64, address, length);
      }
      return mask;
    };
  }

  run(block: Block): void {
    this.block = block;
    const actions = this.#actions;
    for (this.firstRow = 0; this.firstRow < block.rows; this.firstRow += LANES) {
      this.rows = Math.min(LANES, block.rows - this.firstRow);
      this.#round++;
      for (let i = 0; i < actions.length; i++) actions[i]();
    }
  }
}
