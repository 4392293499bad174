import type { Observer } from "../../core/observer.js";
import type { DetectorArray, Placement } from "../../geometry/array-layout.js";
import type { Production } from "../config/production.js";
import type { Schedule } from "../runs/operation.js";
import type { PulseSetup } from "./aoe.js";
import { type FieldRequest, fieldRecord, savedField, solveRequested } from "./fields.js";
import type { HitSetup } from "./hit-job.js";

interface Options extends Observer {
  /** The folder of saved fields. */
  readonly fields?: string;
  readonly seed?: number;
}

/** Finds the fields in which each run's charges drift, and calibrates the A/E in each. */
export class RunPulses {
  /** The conditions of the fields that were used so far. */
  readonly fieldRecords: object[] = [];
  readonly #production: Production;
  readonly #array?: DetectorArray;
  readonly #schedule: Schedule;
  readonly #options: Options;

  constructor(
    production: Production,
    array: DetectorArray | undefined,
    schedule: Schedule,
    options: Options,
  ) {
    this.#production = production;
    this.#array = array;
    this.#schedule = schedule;
    this.#options = options;
  }

  async #setUp(request: FieldRequest, uid: number): Promise<PulseSetup> {
    const { fields, seed = 1, onWarning } = this.#options;
    const field = fields
      ? await savedField(fields, request, this.#options)
      : await solveRequested(request, this.#options);
    if (!field.depleted) {
      const { detector, bias, depletionVoltage } = field;
      onWarning?.(
        `${detector.name} depletes at ${depletionVoltage.toFixed(0)} V, so its A/E at ${bias} V is unreliable.`,
      );
    }
    this.fieldRecords.push(fieldRecord(field));
    const { preparePulses } = await import("./pulse-setup.js");
    // Seeds of jobs lie below 2^31, so each detector gets its own.
    return preparePulses(this.#production, field, seed + uid * 2 ** 31);
  }

  async prepare(placements: readonly Placement[]): Promise<HitSetup["pulses"]> {
    const [production, array] = [this.#production, this.#array];
    const setups = new Map<string, (PulseSetup | undefined)[]>();
    if (!array || !production.hit.pulses) return setups;
    for (const { detector, uid } of placements) {
      const operations = this.#schedule.operationsOf(detector);
      const byBias = new Map<number | undefined, PulseSetup>();
      for (const { bias } of operations.filter((operation) => operation !== undefined)) {
        if (!byBias.has(bias))
          byBias.set(bias, await this.#setUp({ production, array, detector, bias }, uid));
      }
      if (byBias.size > 0)
        setups.set(
          detector.name,
          operations.map((operation) => operation && byBias.get(operation.bias)),
        );
    }
    return setups;
  }
}
