import { HpgeError } from "../../core/errors.js";
import { Column, checkCount } from "./column.js";
import { convert } from "./elements.js";
import type { Described } from "./lgdo.js";
import { NdArray } from "./nd-array.js";
import type { VectorOfVectors } from "./vector-of-vectors.js";

/**
 * Waveforms as a codec's bytes. The attributes `codec` and `codec_shift` say how to decode them.
 *
 * ```ts
 * const encoded = store.read("raw/waveform/values", { decode: false }).as(EncodedArray);
 * const traces = decode(encoded);
 * ```
 */
export class EncodedArray extends Column {
  /** Each row's bytes. */
  readonly encoded: VectorOfVectors;
  /** The samples in each waveform: one number if they are equal-sized, else one for each row. */
  readonly decodedSize: number | NdArray<Uint32Array>;

  constructor(
    encoded: VectorOfVectors,
    decodedSize: number | ArrayLike<number | bigint>,
    options: Described,
  ) {
    super(options);
    if (!(encoded.flattened instanceof NdArray) || encoded.flattened.dtype !== "uint8") {
      throw new HpgeError("encoded_data must be rows of bytes");
    }
    if (typeof decodedSize === "number") checkCount(decodedSize, "decoded_size");
    else if (decodedSize.length !== encoded.length) {
      throw new HpgeError(`decoded_size has ${decodedSize.length} rows, but encoded_data ${encoded.length}`);
    }
    this.encoded = encoded;
    this.decodedSize =
      typeof decodedSize === "number"
        ? decodedSize
        : new NdArray(convert(decodedSize, "uint32") as Uint32Array);
  }

  get datatype(): string {
    return this.#sizes ? "array<1>{encoded_array<1>{real}}" : "array_of_encoded_equalsized_arrays<1,1>{real}";
  }

  get #sizes(): NdArray<Uint32Array> | undefined {
    return typeof this.decodedSize === "number" ? undefined : this.decodedSize;
  }

  get length(): number {
    return this.encoded.length;
  }

  get capacity(): number {
    return this.encoded.capacity;
  }

  reserve(rows: number): void {
    this.encoded.reserve(rows);
    this.#sizes?.reserve(rows);
  }

  trim(): void {
    this.encoded.trim();
    this.#sizes?.trim();
  }

  resize(rows: number): void {
    this.encoded.resize(rows);
    this.#sizes?.resize(rows);
  }

  /** A row's bytes and its number of samples. */
  row(index: number): { bytes: Uint8Array; samples: number } {
    const bytes = this.encoded.row(index) as Uint8Array;
    return { bytes, samples: (this.#sizes?.row(index) ?? this.decodedSize) as number };
  }

  slice(start: number, stop: number = this.length): EncodedArray {
    const sizes = this.#sizes?.slice(start, stop).data ?? (this.decodedSize as number);
    return new EncodedArray(this.encoded.slice(start, stop), sizes, { attrs: this.attrs });
  }

  /** @internal */
  fromRow(row: unknown): EncodedArray {
    const { bytes, samples } = Object(row) as { bytes: Uint8Array; samples: number };
    const sizes = this.#sizes ? [samples] : samples;
    return this.conform(new EncodedArray(this.encoded.fromRow(bytes), sizes, { attrs: this.attrs }));
  }

  /** @internal */
  conform(rows: Column): EncodedArray {
    const given = rows.as(EncodedArray);
    const [theirs, ours] = [given.#encoding(), this.#encoding()];
    if (theirs !== ours) throw new HpgeError(`waveforms of ${theirs} cannot join waveforms of ${ours}`);
    return given.slice(0);
  }

  #encoding(): string {
    const samples = this.#sizes ? "any number of" : this.decodedSize;
    return `${samples} samples in ${this.attrs.codec} (shift ${Number(this.attrs.codec_shift ?? 0)})`;
  }

  /** @internal */
  place(index: number, rows: EncodedArray): void {
    this.encoded.place(index, rows.encoded);
    this.#sizes?.place(index, rows.decodedSize as NdArray);
  }
}
