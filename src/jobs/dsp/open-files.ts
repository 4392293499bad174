import { HpgeError } from "../../core/errors.js";
import type { StoredArray } from "../../dsp/chain/functions.js";
import { dtypeOf } from "../../dsp/engine/dtype.js";
import { NdArray } from "../../lh5/containers/nd-array.js";
import { Scalar } from "../../lh5/containers/scalar.js";
import { openStore } from "../../lh5/node/open.js";
import type { Store } from "../../lh5/store.js";

/** The files that one job reads, each opened once. */
export class OpenFiles {
  readonly #stores = new Map<string, Store>();

  get paths(): string[] {
    return [...this.#stores.keys()];
  }

  async open(path: string): Promise<Store> {
    const store = this.#stores.get(path) ?? (await openStore(path));
    this.#stores.set(path, store);
    return store;
  }

  /** A whole dataset as a constant of a chain. */
  async readArray(file: string, path: string): Promise<StoredArray> {
    const object = (await this.open(file)).read(path);
    if (object instanceof Scalar)
      return { values: Float64Array.of(Number(object.value)), shape: [], dtype: "d" };
    if (!(object instanceof NdArray) || object.dtype === "string" || object.length === 0) {
      throw new HpgeError("loadlh5 needs a number or an array of numbers", { file, field: path });
    }
    return {
      values: Float64Array.from(object.numbers()),
      shape: object.shape,
      dtype: dtypeOf({ values: object.data }),
    };
  }

  close(): void {
    for (const store of this.#stores.values()) store.close();
  }
}
