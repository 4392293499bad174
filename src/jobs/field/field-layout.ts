import { HpgeError, within } from "../../core/errors.js";
import { isRecord, parseStructured } from "../../core/structured.js";
import type { Field, LastToDeplete } from "../../field/field.js";
import { EDGE, type FieldMap } from "../../field/field-map.js";
import { type FieldOptions, fieldSettings } from "../../field/settings.js";
import { createDetector } from "../../geometry/detector.js";
import type { Lgdo } from "../../lh5/containers/lgdo.js";
import { ArrayOfEqualSizedArrays, NdArray } from "../../lh5/containers/nd-array.js";
import { Scalar } from "../../lh5/containers/scalar.js";
import { Struct } from "../../lh5/containers/struct.js";
import { Table } from "../../lh5/containers/table.js";
import type { DetectorDescription } from "../../metadata/description.js";

/** The columns of the table `nodes`: each one's name, its key in a `FieldMap`, and its units. */
const NODE_COLUMNS = [
  ["r", "r", "mm"],
  ["z", "z", "mm"],
  ["potential", "potential", "V"],
  ["weighting_potential", "weightingPotential", undefined],
  ["nplus_weighting_potential", "nplusWeightingPotential", undefined],
  ["e_r", "fieldR", "V/mm"],
  ["e_z", "fieldZ", "V/mm"],
] as const;

const inUnits = (value: number, units?: string): Scalar => new Scalar(value, { units });

const placeOf = ({ r, z }: { r: number; z: number }): Record<string, Scalar> => ({
  r: inUnits(r, "mm"),
  z: inUnits(z, "mm"),
});

export function toStruct(field: Field): Struct {
  const { map, errors, lastToDeplete: last, minimumField } = field;
  const rows = (values: Int32Array, width: number): NdArray =>
    new ArrayOfEqualSizedArrays(values, { shape: [values.length / width, width] });
  const members: Record<string, Lgdo> = {
    detector: new Scalar(JSON.stringify(field.detector.description)),
    settings: new Scalar(JSON.stringify(field.settings)),
    bias: inUnits(field.bias, "V"),
    depleted: new Scalar(field.depleted),
    depleted_fraction: inUnits(field.depletedFraction),
    depletion_voltage: inUnits(field.depletionVoltage, "V"),
    capacitance: inUnits(field.capacitance, "pF"),
    impurity_scale: inUnits(field.impurityScale),
    minimum_field: new Struct({ strength: inUnits(minimumField.strength, "V/mm"), ...placeOf(minimumField) }),
    errors: new Struct({
      potential: inUnits(errors.potential, "V"),
      weighting_potential: inUnits(errors.weightingPotential),
      field: inUnits(errors.field),
      capacitance: inUnits(errors.capacitance, "pF"),
      depletion_voltage: inUnits(errors.depletionVoltage, "V"),
    }),
    nodes: new Table({
      ...Object.fromEntries(
        NODE_COLUMNS.map(([name, key, units]) => [name, new NdArray(map[key], { units })]),
      ),
      undepleted: new NdArray(map.undepleted, { element: "bool" }),
    }),
    triangles: new Table({ nodes: rows(map.triangles, 6), neighbours: rows(map.neighbours, 3) }),
  };
  if (last) members.last_to_deplete = new Struct({ place: new Scalar(last.place), ...placeOf(last) });
  return new Struct(members);
}

function damaged(field: string): HpgeError {
  return new HpgeError("this is damaged", { field, remedy: "Solve the field again with hpge field." });
}

/** The drift kernel trusts a map's indices, so none may point outside it. */
function mapFrom(stored: Struct): FieldMap {
  const [nodes, cells] = [stored.get("nodes", Table), stored.get("triangles", Table)];
  const column = (
    table: Table,
    name: string,
    width: number,
    isValid: (value: number) => boolean,
  ): Float64Array => {
    const values = Float64Array.from(table.get(name, NdArray).numbers());
    if (table.length === 0 || values.length !== width * table.length || !values.every(isValid))
      throw damaged(name);
    return values;
  };
  const indices = (name: string, width: number, lowest: number, count: number): Int32Array =>
    Int32Array.from(column(cells, name, width, (index) => index >= lowest && index < count));
  return {
    ...Object.fromEntries(NODE_COLUMNS.map(([name, key]) => [key, column(nodes, name, 1, Number.isFinite)])),
    undepleted: Uint8Array.from(column(nodes, "undepleted", 1, Number.isFinite)),
    triangles: indices("nodes", 6, 0, nodes.length),
    neighbours: indices("neighbours", 3, EDGE.passive, cells.length),
  } as FieldMap;
}

/** Reads a member that holds JSON of our own, and blames it for whatever `build` trips over. */
function fromJson<T>(stored: Struct, name: string, build: (data: unknown) => T): T {
  const data = parseStructured(String(stored.get(name, Scalar).value), name);
  if (!isRecord(data)) throw damaged(name);
  try {
    return within({ field: name }, () => build(data));
  } catch (error) {
    throw error instanceof HpgeError ? error : damaged(name);
  }
}

export function fromStruct(stored: Struct): Field {
  const number = (group: Struct, name: string): number => {
    const value = Number(group.get(name, Scalar).value);
    if (!Number.isFinite(value)) throw damaged(name);
    return value;
  };
  const place = (group: Struct): { r: number; z: number } => ({
    r: number(group, "r"),
    z: number(group, "z"),
  });
  const detector = fromJson(stored, "detector", (data) => createDetector(data as DetectorDescription));
  const [errors, minimum] = [stored.get("errors", Struct), stored.get("minimum_field", Struct)];
  const last = stored.fields.get("last_to_deplete")?.as(Struct);
  return {
    detector,
    settings: fromJson(stored, "settings", (data) => fieldSettings(detector, data as FieldOptions)),
    bias: number(stored, "bias"),
    depleted: number(stored, "depleted") === 1,
    depletedFraction: number(stored, "depleted_fraction"),
    depletionVoltage: number(stored, "depletion_voltage"),
    lastToDeplete: last && {
      place: last.get("place", Scalar).value as LastToDeplete["place"],
      ...place(last),
    },
    capacitance: number(stored, "capacitance"),
    minimumField: { strength: number(minimum, "strength"), ...place(minimum) },
    impurityScale: number(stored, "impurity_scale"),
    errors: {
      potential: number(errors, "potential"),
      weightingPotential: number(errors, "weighting_potential"),
      field: number(errors, "field"),
      capacitance: number(errors, "capacitance"),
      depletionVoltage: number(errors, "depletion_voltage"),
    },
    map: mapFrom(stored),
  };
}
