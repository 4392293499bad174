import { withError } from "../core/written-numbers.js";
import type { Field } from "../field/field.js";

/** V/cm for each V/mm. */
export const PER_CM = 10;

const PLACES = {
  pplus: "at the p+ contact",
  nplus: "at the n+ contact",
  axis: "in a bubble on the axis",
  ring: "in a ring",
};

const at = ({ r, z }: { r: number; z: number }): string => `r = ${r.toFixed(1)}, z = ${z.toFixed(1)} mm`;

export function fieldAsJson(field: Field): object {
  const { detector, settings, errors, lastToDeplete: last, minimumField: minimum } = field;
  return {
    name: detector.name,
    bias_in_V: field.bias,
    dead_layer_in_mm: settings.deadLayer,
    surroundings: settings.surroundings,
    accuracy: settings.accuracy,
    impurity_scale: field.impurityScale,
    depleted: field.depleted,
    depleted_fraction: field.depletedFraction,
    depletion_voltage_in_V: field.depletionVoltage,
    last_to_deplete: last ? { place: last.place, r_z_in_mm: [last.r, last.z] } : null,
    capacitance_in_pF: field.capacitance,
    minimum_field: { e_in_V_cm: PER_CM * minimum.strength, r_z_in_mm: [minimum.r, minimum.z] },
    estimated_errors: {
      potential_in_V: errors.potential,
      weighting_potential: errors.weightingPotential,
      relative_field: errors.field,
      capacitance_in_pF: errors.capacitance,
      depletion_voltage_in_V: errors.depletionVoltage,
    },
    crack_ignored: detector.cut !== undefined,
    nodes: field.map.r.length,
  };
}

export function describeDepletion({ depletionVoltage, errors, lastToDeplete: last }: Field): string {
  const place = last ? `, last ${PLACES[last.place]} (${at(last)})` : "";
  return `${withError(depletionVoltage, errors.depletionVoltage, 1)} V${place}`;
}

export function fieldAsText(field: Field): string {
  const { detector, settings, errors, minimumField: minimum } = field;
  const state = field.depleted
    ? "depleted"
    : `NOT depleted (${(Math.floor(1000 * field.depletedFraction - 1e-9) / 10).toFixed(1)} % of the volume is)`;
  const isScaled = settings.impurityScale !== undefined || settings.matchDepletionVoltage !== undefined;
  return [
    `${detector.name} at ${field.bias} V: ${state}`,
    `  depletion voltage  ${describeDepletion(field)}`,
    `  capacitance        ${withError(field.capacitance, errors.capacitance, 4)} pF`,
    `  minimum field      ${(PER_CM * minimum.strength).toFixed(1)} V/cm at ${at(minimum)}`,
    ...(isScaled ? [`  impurity scale     ${field.impurityScale.toPrecision(5)}`] : []),
    `  estimated errors   potential ${Number(errors.potential.toPrecision(1))} V, weighting potential ${errors.weightingPotential.toExponential(0)}, field ${Number((100 * errors.field).toPrecision(1))} %`,
    `  solved with        ${settings.surroundings}, dead layer ${settings.deadLayer} mm, ${settings.accuracy} accuracy, ${field.map.r.length} nodes`,
  ].join("\n");
}
