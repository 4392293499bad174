export type { Codec, CodecName } from "./codecs/codec.js";
export { type DecodeOptions, decode } from "./codecs/decode.js";
export { encode } from "./codecs/encode.js";
export { Column } from "./containers/column.js";
export type { Dtype, Elements, NumberArray, NumericArray, Value } from "./containers/elements.js";
export { EncodedArray } from "./containers/encoded.js";
export { type Axis, type AxisSpec, Histogram, type HistogramOptions } from "./containers/histogram.js";
export { type Attribute, type Attributes, type Described, Lgdo } from "./containers/lgdo.js";
export {
  ArrayOfEqualSizedArrays,
  type ArrayOptions,
  FixedSizeArray,
  NdArray,
} from "./containers/nd-array.js";
export { type ElementOptions, Scalar, Tuple } from "./containers/scalar.js";
export { Struct } from "./containers/struct.js";
export { Table } from "./containers/table.js";
export { VectorOfVectors } from "./containers/vector-of-vectors.js";
export { type WaveformColumns, WaveformTable } from "./containers/waveform-table.js";
export { enumMembers } from "./datatype.js";
export type { Compression } from "./hdf5/filters.js";
export { type BytesOptions, openBytes, type Store } from "./store.js";
export type { FieldSelection, RowSelection } from "./stored/selection.js";
export {
  type BlockOptions,
  type ContentSelection,
  type ReadOptions,
  Stored,
  StoredColumn,
} from "./stored/stored.js";
export { StoredArray } from "./stored/stored-array.js";
export { StoredEncoded } from "./stored/stored-encoded.js";
export { StoredScalar } from "./stored/stored-scalar.js";
export { StoredStruct } from "./stored/stored-struct.js";
export { StoredTable } from "./stored/stored-table.js";
export { StoredVectors } from "./stored/stored-vectors.js";
export type { StorageOptions } from "./write/create.js";
export type { WriteMode, WriteOptions } from "./write/modes.js";
