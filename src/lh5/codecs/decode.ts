import { HpgeError } from "../../core/errors.js";
import { checkLimit, LIMITS } from "../../core/limits.js";
import { type Column, checkCount } from "../containers/column.js";
import { copyElements, type Elements, type NumberArray } from "../containers/elements.js";
import type { EncodedArray } from "../containers/encoded.js";
import { ArrayOfEqualSizedArrays, checkRowShape, NdArray } from "../containers/nd-array.js";
import { VectorOfVectors } from "../containers/vector-of-vectors.js";
import { codecIn, longestRow, type Workspace, withWorkspace } from "./codec.js";

/** Where `decode` puts the samples. */
export interface DecodeOptions {
  /** A container to reuse, of any numeric type that holds the samples (default: a new one of int32). */
  readonly into?: Column;
  /** The row of `into` at which to start; it ends up with that many rows plus those decoded. */
  readonly at?: number;
}

/** An empty container for what `encoded` decodes to. */
export function decodedBuffer({ decodedSize, attrs }: EncodedArray): Column {
  if (typeof decodedSize !== "number") return new VectorOfVectors(new Int32Array(0), [], { attrs });
  checkLimit(decodedSize, LIMITS.waveformSamples, "samples in a waveform");
  return new ArrayOfEqualSizedArrays(new Int32Array(0), { shape: [0, decodedSize], attrs });
}

/**
 * Decodes waveforms, and refuses any whose bytes do not give the stated number of samples.
 *
 * ```ts
 * const traces = decode(encoded); // int32, as in Python
 * decode(encoded, { into: uint16Buffer });
 * ```
 */
export function decode(encoded: EncodedArray, { into, at = 0 }: DecodeOptions = {}): Column {
  const target = into ?? decodedBuffer(encoded);
  checkCount(at, "the row to decode into");
  if (into === undefined) target.reserve(at + encoded.length);
  decodeRows(encoded, target, at, (row) => row);
  return target;
}

/** Makes room in `target` for the decoded rows; returns its storage and where they start in it. */
function makeRoom({ decodedSize, length }: EncodedArray, target: Column, at: number): [Elements, number] {
  if (typeof decodedSize === "number") {
    const array = target.as(NdArray);
    checkRowShape([decodedSize], array.rowShape);
    array.resize(at);
    return [array.claim(at + length), at * decodedSize];
  }
  const vectors = target.as(VectorOfVectors);
  const values = vectors.flattened.as(NdArray);
  checkRowShape([], values.rowShape);
  vectors.resize(at);
  const first = values.length;
  let end = first;
  const ends = Array.from(decodedSize.data, (size) => (end += size));
  const storage = values.claim(end);
  vectors.cumulativeLength.claim(at + length).set(ends, at);
  return [storage, first];
}

/** `decode`, where `storedRow` gives the number by which a message names a row. */
export function decodeRows(
  encoded: EncodedArray,
  target: Column,
  at: number,
  storedRow: (row: number) => number,
): void {
  const { name, shift } = codecIn(encoded.attrs);
  const radware = name === "radware_sigcompress";
  const { decodedSize } = encoded;
  const sizes = typeof decodedSize === "number" ? undefined : decodedSize.data;
  const longest = sizes?.reduce((most, size) => Math.max(most, size), 0) ?? (decodedSize as number);
  checkLimit(longest, LIMITS.waveformSamples, "samples in a waveform");
  const ends = encoded.encoded.cumulativeLength.data;
  const source = encoded.encoded.leaves.data as Uint8Array;
  const mostBytes = longestRow(ends);
  let [storage, position] = makeRoom(encoded, target, at);

  withWorkspace(longest, mostBytes, (space) => {
    const { calls, samples, bytes } = space;
    for (let row = 0; row < ends.length; row++) {
      const trace = source.subarray(ends[row - 1] ?? 0, ends[row]);
      const wanted = sizes?.[row] ?? longest;
      if (wanted === 0 && trace.length === 0) continue;
      bytes.set(trace);
      const count = radware
        ? calls.decodeRadware(bytes.byteOffset, trace.length, shift, samples.byteOffset, wanted)
        : calls.decodeVarint(bytes.byteOffset, trace.length, samples.byteOffset, wanted);
      if (count !== wanted) {
        throw new HpgeError(
          `waveform ${storedRow(row)} is corrupt: its bytes are not ${wanted} samples of ${name}`,
        );
      }
      storeTrace(space, wanted, storage, position);
      position += wanted;
    }
  });
}

function storeTrace({ calls, samples }: Workspace, count: number, storage: Elements, position: number): void {
  const signed = storage instanceof Int16Array;
  if ((signed || storage instanceof Uint16Array) && calls.narrowTo16Bits(samples.byteOffset, count, signed)) {
    (storage as NumberArray).set(new Uint16Array(samples.buffer, samples.byteOffset, count), position);
  } else if (storage instanceof Float32Array && calls.convertToFloat32(samples.byteOffset, count)) {
    storage.set(new Float32Array(samples.buffer, samples.byteOffset, count), position);
  } else {
    copyElements(samples.subarray(0, count), storage, position);
  }
}
