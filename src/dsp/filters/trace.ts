import { HpgeError } from "../../core/errors.js";
import { LANES, type Lanes } from "../lanes/workspace.js";
import { type Arena, type PerLane, perLane } from "./arena.js";
import { type Sampling, type TimeWindow, toSamples } from "./sampling.js";

/** Four waveforms in kernel memory, with the time axis that they share. Times are in ns. */
export class Trace implements Sampling {
  constructor(
    readonly arena: Arena,
    readonly lanes: Lanes,
    readonly period: number,
    readonly start: number,
  ) {}

  get samples(): number {
    return this.lanes.length;
  }

  get end(): number {
    return this.time(this.samples - 1);
  }

  time(index: number): number {
    return this.start + index * this.period;
  }

  at(index: number, lane: number): number {
    return this.lanes.values[LANES * index + lane];
  }

  /** A trace to be filled, on the same axis unless it is shorter or begins `delay` samples later. */
  blank(samples: number = this.samples, delay = 0): Trace {
    return this.holding(this.arena.take(samples, this.lanes.isFloat64), delay);
  }

  /** Other samples of the same period, which begin `delay` samples later. */
  holding(lanes: Lanes, delay = 0): Trace {
    return new Trace(this.arena, lanes, this.period, this.time(delay));
  }

  /** The samples from `from` up to `to`, in the same memory. */
  slice(from: number, to: number = this.samples): Trace {
    return this.holding(this.lanes.slice(from, to), from);
  }

  /** A window, which must lie within the trace. */
  window(window?: TimeWindow): Trace {
    if (window === undefined) return this;
    const [from, to] = this.#indices(window);
    if (from >= 0 && from < to && to <= this.samples) return this.slice(from, to);
    throw this.#outside(window);
  }

  /** The part of a window that lies within the trace, which must have `least` samples. */
  overlap(window: TimeWindow, least: number): Trace {
    const [first, end] = this.#indices(window);
    const [from, to] = [Math.max(first, 0), Math.min(end, this.samples)];
    if (to - from >= least) return this.slice(from, to);
    throw this.#outside(window);
  }

  #indices({ min, max }: TimeWindow): [number, number] {
    return [toSamples(min - this.start, this.period), toSamples(max - this.start, this.period) + 1];
  }

  #outside({ min, max }: TimeWindow): HpgeError {
    return new HpgeError(`${min} to ${max} ns does not fit a waveform from ${this.start} to ${this.end} ns`);
  }

  /** Refuses a filter that reads more samples for one output than there are. */
  require(span: number): void {
    if (span <= this.samples) return;
    throw new HpgeError(`the filter spans ${span} samples, but the waveform has only ${this.samples}`);
  }

  /** gain · x + offset. */
  affine(gain: number, offsets: PerLane): Trace {
    const { isFloat64, address, length } = this.lanes;
    const result = this.blank();
    const { arena } = this;
    arena.run.affine(isFloat64, address, result.lanes.address, length, gain, arena.argument(offsets));
    return result;
  }

  negated(): Trace {
    return this.affine(
      -1,
      perLane(() => 0),
    );
  }
}
