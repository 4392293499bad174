import { HpgeError } from "../../core/errors.js";
import type { Observer } from "../../core/observer.js";
import { likelySpelling } from "../../core/suggest.js";
import type { Block, BlockProcessor, Column } from "../block.js";
import { type ChainConfig, type ChainEntry, checkChainConfig, misspeltKeys } from "./config.js";
import { checkColumn } from "./input-columns.js";
import { Collector, copiedColumn, outputColumn } from "./output-columns.js";
import { Planner, type PlanOptions } from "./planner.js";
import { variableOf } from "./variable.js";

/** Options of `planChain` and `runChain`. */
export interface ChainOptions extends PlanOptions, Pick<Observer, "onWarning"> {
  /** The columns to give, in place of the config's `outputs`. Any variable will do, traces included. */
  readonly outputs?: readonly string[];
}

function attributesOf({ lh5_attrs, description }: ChainEntry): Column["attributes"] {
  return lh5_attrs || description ? { ...lh5_attrs, ...(description && { description }) } : undefined;
}

/**
 * Plans a chain for blocks whose columns are laid out like those of `sample`, which needs no rows.
 *
 * ```ts
 * const waveform = { values: Float32Array.of(0, 0, 5, 4), width: 4, axis: { t0: Float32Array.of(0), dt: 16 } };
 * const block = { rows: 1, columns: { waveform } };
 * const chain = planChain({ outputs: ["top"], processors: { top: "numpy.amax(waveform, 1, top)" } }, block);
 * chain.process(block).columns.top.values; // [5]
 * ```
 */
export function planChain(config: ChainConfig, sample: Block, options: ChainOptions = {}): BlockProcessor {
  checkChainConfig(config);
  const { onWarning } = options;
  for (const message of misspeltKeys(config)) onWarning?.(message);
  const planner = new Planner(config, sample, options);
  const copies: string[] = [];
  const collector = new Collector(planner.program);
  const results = new Map<string, () => Column>();
  for (const name of new Set(options.outputs ?? config.outputs)) {
    const entry = planner.entryOf(name);
    if (entry) {
      const variable = variableOf(planner.lookUp(name));
      results.set(name, outputColumn(collector, variable, attributesOf(entry)));
      const { time, timeUnit, isCoord } = variable;
      if (time && timeUnit && !isCoord && time.grid.period.over(timeUnit) !== 1) {
        onWarning?.(
          `${name} combines time points and is written in ${variable.unit}; dspeed writes it in samples`,
        );
      }
    } else if (Object.hasOwn(sample.columns, name)) {
      copies.push(name);
    } else {
      const likely = likelySpelling(name, planner.knownNames);
      const hint = likely ? ` Did you mean "${likely}"?` : "";
      onWarning?.(
        `the output "${name}" is neither made by an entry nor a column of the input, and is left out.${hint}`,
      );
    }
  }
  if (copies.length + results.size === 0) {
    throw new HpgeError("the chain has nothing to write", {
      field: "outputs",
      remedy: "List some of its variables.",
    });
  }
  collector.close();
  const machine = planner.program.compile((label, error) =>
    onWarning?.(`${label}: some rows are left NaN: ${error.message}`),
  );
  const inputs = [...new Set([...planner.inputs, ...copies])];
  return {
    inputs,
    process(block) {
      for (const name of inputs) checkColumn(block, name, sample.columns[name]);
      collector.start(block.rows);
      machine.run(block);
      const columns = Object.fromEntries([
        ...copies.map((name) => [name, copiedColumn(block.columns[name], block.rows)]),
        ...[...results].map(([name, result]) => [name, result()]),
      ]);
      return { rows: block.rows, columns };
    },
  };
}

/**
 * Plans a chain and applies it to one block. A trace comes with its time axis.
 *
 * ```ts
 * const waveform = { values: Float32Array.of(1, 1, 5, 4), width: 4, axis: { t0: Float32Array.of(0), dt: 16 } };
 * const config = { outputs: ["late"], processors: { late: "waveform[32*ns:] - 1" } };
 * const { late } = runChain(config, { rows: 1, columns: { waveform } }).columns;
 * late.values; // [4, 3], from late.axis.t0[0] = 32 ns on
 * ```
 */
export function runChain(config: ChainConfig, block: Block, options: ChainOptions = {}): Block {
  return planChain(config, block, options).process(block);
}
