import { HpgeError } from "../../core/errors.js";
import { allocate } from "../containers/elements.js";
import { Scalar, Tuple } from "../containers/scalar.js";
import { type ReadOptions, Stored } from "./stored.js";

/** A single value, or a tuple. */
export class StoredScalar extends Stored {
  read({ into }: ReadOptions = {}): Scalar | Tuple {
    return this.located(() => {
      const dataset = this.site.file.dataset(this.path);
      const element = /^ntuple[^{]*\{(.*)\}$/s.exec(this.datatype)?.[1];
      if (dataset.rowShape.length > 0 || (element === undefined && dataset.rows !== 1)) {
        throw new HpgeError(`the datatype is ${this.datatype}, but an array is stored`);
      }
      const { dtype } = dataset.cell;
      const values = allocate(dtype, dataset.rows);
      dataset.read(0, dataset.rows, values, 0);
      if (element !== undefined) return new Tuple(values, { dtype, element, attrs: this.attrs });
      const scalar = new Scalar(values[0], { dtype, element: this.datatype, attrs: this.attrs });
      if (into === undefined) return scalar;
      return Object.assign(into.as(Scalar), { value: scalar.value });
    });
  }
}
