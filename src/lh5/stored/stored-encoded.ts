import { codecIn } from "../codecs/codec.js";
import { decodedBuffer, decodeRows } from "../codecs/decode.js";
import { encode } from "../codecs/encode.js";
import type { Column } from "../containers/column.js";
import { EncodedArray } from "../containers/encoded.js";
import type { NdArray } from "../containers/nd-array.js";
import { Scalar } from "../containers/scalar.js";
import { RunCursor, type Runs, rowsIn, sliceRuns } from "./selection.js";
import { type ContentSelection, type Plan, type Request, type Site, StoredColumn } from "./stored.js";
import { StoredArray } from "./stored-array.js";
import { StoredVectors } from "./stored-vectors.js";

// Encoded bytes that are read at once. A quarter or four times this is 4 to 17 % slower.
const BATCH_BYTES = 2 ** 20;

/** Stored encoded waveforms. Plain rows appended to them are encoded alike. */
export class StoredEncoded extends StoredColumn {
  readonly encoded: StoredVectors;
  /** The samples in each waveform: one number if they are equal-sized. */
  readonly decodedSize: number | StoredArray;

  /** @internal */
  constructor(site: Site, ragged: boolean) {
    super(site);
    this.encoded = site.below("encoded_data").as(StoredVectors);
    const size = site.below("decoded_size");
    this.decodedSize = ragged ? size.as(StoredArray) : Number(size.read().as(Scalar).value);
    if (this.#sizes && this.#sizes.length !== this.length) {
      throw this.fault(`decoded_size has ${this.#sizes.length} rows, but encoded_data ${this.length}`);
    }
  }

  get #sizes(): StoredArray | undefined {
    return typeof this.decodedSize === "number" ? undefined : this.decodedSize;
  }

  get length(): number {
    return this.encoded.length;
  }

  #emptyEncoded(): EncodedArray {
    const sizes = this.#sizes ? [] : (this.decodedSize as number);
    return this.located(() => new EncodedArray(this.encoded.buffer(), sizes, { attrs: this.attrs }));
  }

  buffer(options: ContentSelection = {}): Column {
    this.refuseFields(options);
    return options.decode === false
      ? this.#emptyEncoded()
      : this.located(() => decodedBuffer(this.#emptyEncoded()));
  }

  /** @internal */
  rowBytes({ decode }: Request): number {
    const bytes = this.encoded.rowBytes();
    return decode === false ? bytes : 4 * (this.#sizes ? bytes : (this.decodedSize as number));
  }

  /** @internal */
  protected load(runs: Runs, into: Column, at: number, { exact }: Request): void {
    if (into instanceof EncodedArray) {
      into.conform(this.#emptyEncoded());
      this.#loadEncoded(runs, into, at, exact);
      return;
    }
    if (exact) into.reserve(at + rowsIn(runs));
    const batch = this.#emptyEncoded();
    const batchRows = Math.ceil(BATCH_BYTES / this.encoded.rowBytes());
    const cursor = new RunCursor(runs);
    let row = at;
    do {
      const taken = cursor.take(batchRows);
      this.#loadEncoded(taken, batch, 0);
      decodeRows(batch, into, row, (index) => sliceRuns(taken, index, 1)[0][0]);
      row += batch.length;
    } while (!cursor.done);
  }

  #loadEncoded(runs: Runs, into: EncodedArray, at: number, exact?: boolean): void {
    this.encoded.fill(runs, into.encoded, at, { exact });
    this.#sizes?.fill(runs, into.decodedSize as NdArray, at, { exact });
  }

  /** @internal */
  protected planRows(rows: Column): Plan {
    const given = rows instanceof EncodedArray ? rows : encode(rows, codecIn(this.attrs));
    const { encoded, decodedSize } = this.#emptyEncoded().conform(given);
    const plans = [this.encoded.planAppend(encoded), this.#sizes?.planAppend(decodedSize as NdArray)];
    return () => {
      for (const plan of plans) plan?.();
    };
  }

  /** @internal */
  resize(rows: number): void {
    const missing = rows - this.length;
    if (missing > 0) {
      const blank = this.buffer();
      blank.resize(missing);
      this.planRows(blank)();
    } else {
      this.encoded.resize(rows);
      this.#sizes?.resize(rows);
    }
  }
}
