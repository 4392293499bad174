import { HpgeError, within } from "../../core/errors.js";
import { suggestFrom } from "../../core/suggest.js";
import { unitSize } from "../../core/units.js";
import type { Block, Column, TimeAxis } from "../block.js";
import { Arena, perLane } from "../filters/arena.js";
import { checkPositive } from "../filters/parameters.js";
import { checkSampling, type Sampling } from "../filters/sampling.js";
import { Trace } from "../filters/trace.js";
import { nonFiniteLanes } from "../lanes/non-finite.js";
import { LANES } from "../lanes/workspace.js";
import type { Group, Routine } from "./routine.js";

export const PRESUMMED = "waveform_presummed";
export const WINDOWED = "waveform_windowed";
const PRESUM_RATE = "presum_rate";
export const GIVEN_BASELINE = "blmean";

const GERMANIUM_COLUMNS = ["waveform", PRESUMMED];
const SIPM_COLUMNS = ["waveform", "waveform_bit_drop", WINDOWED, PRESUMMED];

type WaveformColumn = Column & { readonly axis: TimeAxis; readonly width: number };

function isWaveform(column?: Column): column is WaveformColumn {
  return column?.axis !== undefined && column.width !== undefined;
}

function waveformsIn({ columns }: Block, name: string): WaveformColumn {
  const column = columns[name];
  if (isWaveform(column)) return column;
  const present = Object.keys(columns).filter((key) => isWaveform(columns[key]));
  const remedy =
    present.length > 0 ? `Name one with the setting "waveform". ${suggestFrom(name, present)}` : undefined;
  throw new HpgeError("the table has no such column of equally long waveforms", { field: name, remedy });
}

function samplingAt({ axis, width }: WaveformColumn, row: number): Sampling {
  const unit = unitSize("time", axis.unit ?? "ns");
  if (unit === undefined) throw new HpgeError(`"${axis.unit}" is not a unit of time`);
  const sampling = { samples: width, period: axis.dt * unit, start: Number(axis.t0[row] ?? 0) * unit };
  checkSampling(sampling);
  return sampling;
}

/** Picks the waveforms that a routine reads from a table, and loads them four at a time. */
export class WaveformLoader {
  readonly inputs: string[];
  readonly presumRate: number;
  /** Of the first row of the whole waveforms. */
  readonly sampling: Sampling;
  /** The period of the windowed waveforms, or of the whole ones if there are none. */
  readonly edgePeriod: number;
  readonly #waveforms: string[];
  readonly #alwaysFloat64: boolean;
  readonly #arena = new Arena();

  constructor(sample: Block, reads: Routine<unknown>["reads"], chosen?: string) {
    const usual = reads === "sipm" ? SIPM_COLUMNS : GERMANIUM_COLUMNS;
    const name = chosen ?? usual.find((key) => isWaveform(sample.columns[key])) ?? usual[0];
    const whole = waveformsIn(sample, name);
    this.sampling = within({ field: name }, () => samplingAt(whole, 0));
    const isPresummed = name === PRESUMMED;
    const windowed =
      isPresummed && isWaveform(sample.columns[WINDOWED]) ? sample.columns[WINDOWED] : undefined;
    const stated = isPresummed ? sample.columns[PRESUM_RATE]?.values[0] : undefined;
    this.edgePeriod = windowed ? samplingAt(windowed, 0).period : this.sampling.period;
    this.presumRate = Number(stated ?? this.sampling.period / this.edgePeriod);
    checkPositive(PRESUM_RATE, this.presumRate);
    this.#waveforms = windowed && reads === "whole and windowed" ? [name, WINDOWED] : [name];
    // A SiPM's thresholds are medians within bounds, which one rounded sample can move.
    this.#alwaysFloat64 = reads === "sipm";
    this.inputs = [...this.#waveforms];
    if (stated !== undefined) this.inputs.push(PRESUM_RATE);
    if (GIVEN_BASELINE in sample.columns) this.inputs.push(GIVEN_BASELINE);
  }

  /** Runs `action` on zeros that are sampled like the first row, so that a wrong set-up fails early. */
  dryRun<T>(sample: Block, action: (group: Group) => T): T {
    return this.#arena.scoped(() => {
      const [whole, windowed] = this.#waveforms.map((name) => {
        const column = waveformsIn(sample, name);
        return this.#load({ ...column, values: new Uint16Array(column.width) }, 0, 1);
      });
      return action({ whole, windowed, presumRate: this.presumRate });
    });
  }

  /** `invalid` has a bit for each lane with a NaN or an infinity. */
  forEachGroup(
    block: Block,
    action: (group: Group, firstRow: number, rows: number, invalid: number) => void,
  ): void {
    const columns = this.#waveforms.map((name) => waveformsIn(block, name));
    if (this.inputs.includes(PRESUM_RATE)) this.#checkRate(block.columns[PRESUM_RATE]);
    const baselines = block.columns[GIVEN_BASELINE]?.values;
    const hasFloats = columns.some(
      ({ values }) => values instanceof Float32Array || values instanceof Float64Array,
    );
    for (let row = 0, rows = 1; row < block.rows; row += rows) {
      // The lanes share one time axis.
      const startsAlike = (next: number): boolean =>
        columns.every(({ axis }) => axis.t0[next] === axis.t0[row]);
      for (rows = 1; rows < LANES && row + rows < block.rows && startsAlike(row + rows); ) rows++;
      this.#arena.scoped(() => {
        const traces = columns.map((column) => this.#load(column, row, rows));
        const invalid = hasFloats ? traces.reduce((mask, { lanes }) => mask | nonFiniteLanes(lanes), 0) : 0;
        const givenBaseline = baselines && perLane((lane) => Number(baselines[row + lane] ?? 0));
        action(
          { whole: traces[0], windowed: traces[1], presumRate: this.presumRate, givenBaseline },
          row,
          rows,
          invalid,
        );
      });
    }
  }

  #checkRate({ values }: Column): void {
    for (const rate of values) {
      if (Number(rate) === this.presumRate) continue;
      throw new HpgeError(`it changes from ${this.presumRate} to ${rate}`, {
        field: PRESUM_RATE,
        remedy: "Process rows of one rate at a time.",
      });
    }
  }

  #load(column: WaveformColumn, row: number, rows: number): Trace {
    const { samples, period, start } = samplingAt(column, row);
    const { values } = column;
    // float32 holds a 16-bit sample exactly, and is twice as fast.
    const isFloat64 =
      this.#alwaysFloat64 || (values.BYTES_PER_ELEMENT > 2 && !(values instanceof Float32Array));
    const lanes = this.#arena.load(
      values.subarray(row * samples, (row + rows) * samples),
      samples,
      isFloat64,
    );
    return new Trace(this.#arena, lanes, period, start);
  }
}
