import { type Contact, isAssembly } from "../assembly/assembly.js";
import { withError } from "../core/written-numbers.js";
import type { AssemblyMap } from "../field/any-field.js";
import { type AssemblyField, mutualCapacitance } from "../field/assembly-field.js";
import { contactsOf } from "../field/axial-sampler.js";
import type { Field, FieldErrors } from "../field/field.js";

/** V/cm for each V/mm. */
export const PER_CM = 10;

const PLACES = {
  pplus: "at the p+ contact",
  nplus: "at the n+ contact",
  axis: "in a bubble on the axis",
  ring: "in a ring",
};

const at = ({ r, z }: { r: number; z: number }): string => `r = ${r.toFixed(1)}, z = ${z.toFixed(1)} mm`;

const contactsAsJson = (contacts: readonly Contact[]): object[] =>
  contacts.map(({ id, name, potential }) => ({ id, name, potential_in_V: potential }));

function errorsAsJson(errors: FieldErrors): object {
  return {
    potential_in_V: errors.potential,
    weighting_potential: errors.weightingPotential,
    relative_field: errors.field,
    capacitance_in_pF: errors.capacitance,
    depletion_voltage_in_V: errors.depletionVoltage,
  };
}

/** The keys with which the JSON of every field starts. */
function commonJson(field: Field | AssemblyField): object {
  const { detector, settings } = field;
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
  };
}

export function fieldAsJson(field: Field): object {
  const { detector, errors, lastToDeplete: last, minimumField: minimum } = field;
  return {
    ...commonJson(field),
    last_to_deplete: last ? { place: last.place, r_z_in_mm: [last.r, last.z] } : null,
    capacitance_in_pF: field.capacitance,
    minimum_field: { e_in_V_cm: PER_CM * minimum.strength, r_z_in_mm: [minimum.r, minimum.z] },
    contacts: contactsAsJson(contactsOf(field)),
    capacitance_matrix_in_pF: field.capacitanceMatrix ?? null,
    estimated_errors: errorsAsJson(errors),
    crack_ignored: detector.cut !== undefined,
    nodes: field.map.r.length,
  };
}

export function describeDepletion(field: Field | AssemblyField): string {
  const { depletionVoltage, errors } = field;
  const last = "lastToDeplete" in field ? field.lastToDeplete : undefined;
  const place = last ? `, last ${PLACES[last.place]} (${at(last)})` : "";
  return `${withError(depletionVoltage, errors.depletionVoltage, 1)} V${place}`;
}

const dimensionsOf = ({ map }: AssemblyField<AssemblyMap>): number => (map.kind === "axial" ? 2 : 3);

export function assemblyFieldAsJson(field: AssemblyField<AssemblyMap>): object {
  const { detector, errors } = field;
  return {
    ...commonJson(field),
    dimensions: dimensionsOf(field),
    capacitance_in_pF: mutualCapacitance(field),
    contacts: contactsAsJson(field.contacts),
    capacitance_matrix_in_pF: field.capacitanceMatrix,
    stored_energy_in_uJ: field.storedEnergy,
    estimated_errors: { ...errorsAsJson(errors), stored_energy_in_uJ: errors.storedEnergy },
    crack_ignored: isAssembly(detector) ? undefined : false,
  };
}

/** A field's text: the state of depletion, its own results, and how it was solved. */
function report(field: Field | AssemblyField, results: readonly string[], method: readonly string[]): string {
  const { detector, settings, errors } = field;
  const state = field.depleted
    ? "depleted"
    : `NOT depleted (${Math.min(99.9, Math.floor(1000 * field.depletedFraction) / 10).toFixed(1)} % of the volume is)`;
  const isScaled = settings.impurityScale !== undefined || settings.matchDepletionVoltage !== undefined;
  const conditions = settings.surroundings
    ? [settings.surroundings, `dead layer ${settings.deadLayer} mm`]
    : [];
  return [
    `${detector.name} at ${field.bias} V: ${state}`,
    ...results,
    ...(isScaled ? [`  impurity scale     ${field.impurityScale.toPrecision(5)}`] : []),
    `  estimated errors   potential ${Number(errors.potential.toPrecision(1))} V, weighting potential ${errors.weightingPotential.toExponential(0)}, field ${Number((100 * errors.field).toPrecision(1))} %`,
    `  solved with        ${[...conditions, `${settings.accuracy} accuracy`, ...method].join(", ")}`,
  ].join("\n");
}

export function fieldAsText(field: Field): string {
  const { errors, minimumField: minimum } = field;
  const results = [
    `  depletion voltage  ${describeDepletion(field)}`,
    `  capacitance        ${withError(field.capacitance, errors.capacitance, 4)} pF`,
    `  minimum field      ${(PER_CM * minimum.strength).toFixed(1)} V/cm at ${at(minimum)}`,
  ];
  return report(field, results, [`${field.map.r.length} nodes`]);
}

export function assemblyFieldAsText(field: AssemblyField<AssemblyMap>): string {
  const { contacts, capacitanceMatrix, errors } = field;
  const results = [
    `  depletion voltage  ${describeDepletion(field)}`,
    `  capacitance        ${withError(mutualCapacitance(field), errors.capacitance, 4)} pF`,
    `  stored energy      ${field.storedEnergy.toPrecision(5)} ± ${Number(errors.storedEnergy.toPrecision(1))} µJ`,
  ];
  // Small pixels have capacitances of a few fF, which need more than three decimals.
  const decimals = Math.max(3, 3 - Math.floor(Math.log10(Math.max(...capacitanceMatrix.flat(), 1e-6))));
  const cells = (values: readonly (string | number)[]): string =>
    values.map((value) => `${value}`.padStart(decimals + 6)).join("");
  const matrix = [
    `Capacitance matrix in pF, within ${Number(errors.capacitance.toPrecision(1))} pF:`,
    cells(["contact", "V", ...contacts.map(({ id }) => id)]),
    ...contacts.map(({ id, name, potential }, row) => {
      const values = capacitanceMatrix[row].map((value) => value.toFixed(decimals));
      return `${cells([id, Number(potential.toPrecision(6)), ...values])}  ${name}`;
    }),
  ];
  return `${report(field, results, [`${dimensionsOf(field)}D`])}\n\n${matrix.join("\n")}`;
}
