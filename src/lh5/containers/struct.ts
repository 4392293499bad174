import { HpgeError, within } from "../../core/errors.js";
import { suggestFrom } from "../../core/suggest.js";
import { type Described, type Kind, Lgdo } from "./lgdo.js";

/** Named members, as an object or as pairs. Pairs keep the order of names that look like numbers. */
export type Members<T> = Readonly<Record<string, T>> | Iterable<readonly [string, T]>;

export function pairsOf<T>(members: Members<T>): (readonly [string, T])[] {
  return Symbol.iterator in members ? [...members] : Object.entries(members);
}

/** Refuses a name that would break the list of fields in a datatype, or be read as a path. */
export function checkFieldName(name: string): void {
  if (/^[^/,{}\0]+$/.test(name) && name !== "." && name !== "..") return;
  throw new HpgeError(`"${name}" cannot name a field`, {
    remedy: "Use a name without / , { or }, and not of dots alone.",
  });
}

export function missingField(name: string, names: Iterable<string>): HpgeError {
  return new HpgeError(`there is no field "${name}"`, { remedy: suggestFrom(name, names) });
}

/** The member `name`, checked to be of `kind` if that is given. */
export function memberOf<T>(members: ReadonlyMap<string, Lgdo>, name: string, kind?: Kind<T>): T {
  const member = members.get(name);
  if (member === undefined) throw missingField(name, members.keys());
  return kind ? within({ field: name }, () => member.as(kind)) : (member as T);
}

/**
 * Named objects of any kind.
 *
 * ```ts
 * const run = new Struct({ bias: new Scalar(3500, { units: "V" }), name: new Scalar("V99000A") });
 * run.get("bias", Scalar).value;
 * ```
 */
export class Struct extends Lgdo {
  readonly #fields = new Map<string, Lgdo>();

  constructor(fields: Members<Lgdo> = {}, options: Described = {}) {
    super(options);
    for (const [name, field] of pairsOf(fields)) this.set(name, field);
  }

  get datatype(): string {
    return `struct{${[...this.#fields.keys()].join(",")}}`;
  }

  get fields(): ReadonlyMap<string, Lgdo> {
    return this.#fields;
  }

  /** A field; refuses a missing one, or one that is not of the class given. */
  get<T = Lgdo>(name: string, kind?: Kind<T>): T {
    return memberOf(this.#fields, name, kind);
  }

  set(name: string, field: Lgdo): void {
    checkFieldName(name);
    if (!(field instanceof Lgdo)) {
      throw new HpgeError("this is not a container", {
        field: name,
        remedy: "Wrap it in Scalar or NdArray.",
      });
    }
    this.#fields.set(name, field);
  }

  delete(name: string): boolean {
    return this.#fields.delete(name);
  }
}
