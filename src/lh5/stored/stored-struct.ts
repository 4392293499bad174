import { histogramFrom } from "../containers/histogram.js";
import { Struct } from "../containers/struct.js";
import { groupDatatype, listedFields, pickMembers } from "./members.js";
import { type ReadOptions, type Site, Stored } from "./stored.js";

/** A stored struct or histogram, or a plain HDF5 group. A selection of rows applies to each member. */
export class StoredStruct extends Stored {
  readonly isHistogram: boolean;

  /** @internal */
  constructor(site: Site, isHistogram: boolean) {
    super(site);
    this.isHistogram = isHistogram;
  }

  override get datatype(): string {
    return this.located(() => groupDatatype(this.site));
  }

  /** The names of the fields. */
  get fields(): readonly string[] {
    return this.located(() => listedFields(this.site));
  }

  /** A member, or with a path, something inside one. */
  get(name: string): Stored {
    return this.site.below(name);
  }

  read(options: ReadOptions = {}): Struct {
    return this.located(() => {
      if (!this.isHistogram) return this.#readFields(options);
      const whole = this.#readFields({ fields: options.fields, omit: options.omit });
      return options.fields || options.omit?.length ? whole : histogramFrom(whole);
    });
  }

  #readFields(options: ReadOptions): Struct {
    const struct = options.into?.as(Struct) ?? new Struct({}, { attrs: this.attrs });
    for (const [name, inner] of pickMembers(this.site, options)) {
      struct.set(name, this.get(name).read({ ...options, ...inner, into: struct.fields.get(name) }));
    }
    return struct;
  }
}
