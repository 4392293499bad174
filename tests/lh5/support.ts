import { createHash } from "node:crypto";
import fc from "fast-check";
import { HpgeError } from "../../src/core/errors.js";
import { allocate, bytesOf, NUMERIC_DTYPES } from "../../src/lh5/containers/elements.js";
import {
  ArrayOfEqualSizedArrays,
  type Column,
  EncodedArray,
  FixedSizeArray,
  Histogram,
  type Lgdo,
  NdArray,
  openBytes,
  Scalar,
  Struct,
  Table,
  Tuple,
  VectorOfVectors,
  WaveformTable,
} from "../../src/lh5/index.js";

export const fuzzRuns = (usual: number) => Number(process.env.HPGE_FUZZ_RUNS ?? usual);

export const emptyStore = (options = {}) => openBytes(new Uint8Array(0), { writable: true, ...options });

/** The message of the refusal that `action` must end in. */
export async function refusal(action: () => unknown): Promise<string> {
  try {
    await action();
  } catch (error) {
    if (error instanceof HpgeError) return error.message;
    throw error;
  }
  throw new Error("there was no refusal");
}

function digest(array: NdArray | Tuple) {
  const { data } = array;
  return Array.isArray(data) ? data : createHash("sha1").update(bytesOf(data)).digest("hex");
}

function floatBits(value: number) {
  return Buffer.from(Float64Array.of(value).buffer).toString("hex");
}

/** Types, attributes and every bit of the values, as `describe` in lh5_objects.py gives them. */
export function fingerprint(object: Lgdo): unknown {
  const pairs = Object.entries(object.attrs).filter(([name]) => name !== "hpge_provenance");
  const attrs = Object.fromEntries(pairs.map(([name, value]) => [name, String(value)]));
  if (object instanceof Struct || object instanceof Table) {
    const fields = Object.fromEntries([...object.fields].map(([name, field]) => [name, fingerprint(field)]));
    return { kind: object instanceof Table ? "table" : "struct", attrs, fields };
  }
  const kind = object.datatype;
  if (object instanceof Scalar) {
    const { value, dtype } = object;
    return {
      kind,
      attrs,
      dtype,
      value: dtype.startsWith("float") ? floatBits(value as number) : String(value),
    };
  }
  if (object instanceof VectorOfVectors) {
    return { kind, attrs, ends: digest(object.cumulativeLength), flattened: fingerprint(object.flattened) };
  }
  if (object instanceof EncodedArray) {
    const { encoded, decodedSize } = object;
    return {
      kind,
      attrs,
      encoded: fingerprint(encoded),
      size: typeof decodedSize === "number" ? decodedSize : digest(decodedSize),
    };
  }
  if (object instanceof Tuple) return { kind, attrs, data: digest(object) };
  const array = object as NdArray;
  return { kind, attrs, dtype: array.dtype, shape: array.shape, data: digest(array) };
}

const name = fc.stringMatching(/^[a-z][a-z0-9_]{0,5}$/);
const text = fc.constantFrom("", "a", "V99000A", "two words ", "Größe µs");
const described = fc.record(
  { units: fc.constantFrom("keV", "µs"), attrs: fc.constant({ note: "a, b", run: 7n, gain: 0.5 }) },
  { requiredKeys: [] },
);

/** Random bits, so that the extremes of every type turn up. */
function numbers(count: number) {
  return fc
    .tuple(fc.constantFrom(...NUMERIC_DTYPES), fc.uint8Array({ minLength: 8 * count, maxLength: 8 * count }))
    .map(([dtype, bytes]) => {
      const values = allocate(dtype, count) as Float64Array;
      bytesOf(values).set(bytes.subarray(0, values.byteLength));
      return dtype.startsWith("float")
        ? values.map((value) => (Number.isNaN(value) ? Number.NaN : value))
        : values;
    });
}

function flatArrays(rows: number) {
  const exactly = { minLength: rows, maxLength: rows };
  return fc.oneof(
    {
      weight: 4,
      arbitrary: fc.tuple(numbers(rows), described).map(([values, options]) => new NdArray(values, options)),
    },
    fc.array(fc.boolean(), exactly).map((flags) => new NdArray(flags, { dtype: "uint8", element: "bool" })),
  );
}

function vectors(rows: number, depth: number): fc.Arbitrary<VectorOfVectors> {
  return fc.array(fc.nat(3), { minLength: rows, maxLength: rows }).chain((sizes) => {
    const ends = sizes.map((_, row) => sizes.slice(0, row + 1).reduce((a, b) => a + b));
    const inner = depth > 2 ? vectors(ends.at(-1) ?? 0, depth - 1) : flatArrays(ends.at(-1) ?? 0);
    return fc
      .tuple(inner, described)
      .map(([flattened, options]) => new VectorOfVectors(flattened, ends, options));
  });
}

export function columns(rows: number, depth = 2): fc.Arbitrary<Column> {
  const equalSized = numbers(3 * rows).map(
    (values) => new ArrayOfEqualSizedArrays(values, { shape: [rows, 3] }),
  );
  const kinds: fc.Arbitrary<Column>[] = [
    flatArrays(rows),
    fc
      .array(text, { minLength: rows, maxLength: rows })
      .map((texts) => new NdArray(texts, { dtype: "string" })),
    numbers(rows).map((values) => new FixedSizeArray(values)),
    numbers(6 * rows).map((values) => new NdArray(values, { shape: [rows, 2, 3] })),
    equalSized,
    equalSized.map((values) => new WaveformTable({ values, dt: 16 })),
    fc.integer({ min: 2, max: 4 }).chain((levels) => vectors(rows, levels)),
  ];
  return depth > 0 ? fc.oneof(...kinds, tables(rows, depth - 1)) : fc.oneof(...kinds);
}

function tables(rows: number, depth = 1) {
  const fields = fc.dictionary(name, columns(rows, depth), { minKeys: 1, maxKeys: 4 });
  return fc.tuple(fields, described).map(([members, options]) => new Table(members, options));
}

export function objects(depth = 2): fc.Arbitrary<Lgdo> {
  const kinds: fc.Arbitrary<Lgdo>[] = [
    numbers(1).map((values) => new Scalar(values[0], { dtype: new NdArray(values).dtype })),
    fc.oneof(text, fc.boolean()).map((value) => new Scalar(value)),
    fc.nat(5).chain((rows) => columns(rows)),
    fc.nat(5).chain((rows) => tables(rows)),
    fc.float64Array({ minLength: 6, maxLength: 6, noNaN: true }).map(
      (weights) =>
        new Histogram([{ first: 0, last: 1, step: 0.5, units: "keV" }, { edges: [0, 1, 3, 9] }], {
          weights,
        }),
    ),
  ];
  if (depth === 0) return fc.oneof(...kinds);
  const structs = fc.dictionary(name, objects(depth - 1), { maxKeys: 3 }).map((fields) => new Struct(fields));
  return fc.oneof(...kinds, structs, structs);
}
