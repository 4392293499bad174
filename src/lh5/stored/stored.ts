import { HpgeError, within } from "../../core/errors.js";
import { Column, checkCount, checkUnits } from "../containers/column.js";
import type { Attributes, Kind, Lgdo } from "../containers/lgdo.js";
import type { Hdf5File } from "../hdf5/file.js";
import {
  type FieldSelection,
  type RowSelection,
  RunCursor,
  type Runs,
  rowsIn,
  selectRuns,
} from "./selection.js";

/** What to read of each row. */
export interface ContentSelection extends FieldSelection {
  /** With `false`, encoded waveforms stay `EncodedArray`s (default: they become int32). */
  readonly decode?: boolean;
}

/** What to read, and where to put it. */
export interface ReadOptions<T extends Lgdo = Lgdo> extends RowSelection, ContentSelection {
  /** A container to reuse. Its element types may differ from the file's, if they hold the values. */
  readonly into?: T;
  /** The row of `into` at which to start (default: 0); it ends up with that many rows plus those read. */
  readonly at?: number;
}

/** What to read, and how much at a time. */
export interface BlockOptions<T extends Column = Column> extends Omit<ReadOptions<T>, "at"> {
  /** The rows in each block but the last (default: as many as fill about 8 MB). */
  readonly rows?: number;
}

/** @internal Where an object lies. */
export interface Site {
  readonly file: Hdf5File;
  readonly path: string;
  /** The stored datatype, or the one assumed for an object that has none. */
  readonly datatype: string;
  /** The object at a path below this one. */
  readonly below: (name: string) => Stored;
}

/** @internal What `fill` is to read. */
export interface Request extends ContentSelection {
  /** The container is new, and gets no spare capacity. */
  readonly exact?: boolean;
}

/**
 * Changes that have been checked, and are made when this is called. Writing is split in this way so that bad
 * input is found before the file changes.
 */
export type Plan = () => void;

// The default size of a block. With four times either number, reading is no faster and takes more memory.
const BLOCK_BYTES = 8 * 2 ** 20;
const MOST_BLOCK_ROWS = 2 ** 18;

/** An object in an open file. Nothing is loaded until it is read. */
export abstract class Stored {
  /** @internal */
  readonly site: Site;

  /** @internal */
  constructor(site: Site) {
    this.site = site;
  }

  get path(): string {
    return this.site.path;
  }

  get datatype(): string {
    return this.site.datatype;
  }

  /** The attributes, except `datatype`. */
  get attrs(): Attributes {
    const { datatype: _, ...others } = this.located(() => this.site.file.attributes(this.path));
    return others;
  }

  get units(): string | undefined {
    const { units } = this.located(() => this.site.file.attributes(this.path));
    return typeof units === "string" ? units : undefined;
  }

  abstract read(options?: ReadOptions): Lgdo;

  /** This object as the given class. Throws an `HpgeError` if it is of another. */
  as<T>(kind: Kind<T>): T {
    if (this instanceof kind) return this as T;
    const wanted = kind.name.replace(/^_?Stored/, "").toLowerCase();
    throw this.fault(`expected ${/^[ae]/.test(wanted) ? "an" : "a"} ${wanted}, but found ${this.datatype}`);
  }

  /** @internal Runs `action`, and names this file and object in any `HpgeError`. */
  located<T>(action: () => T): T {
    return within({ file: this.site.file.medium.name, field: this.path }, action);
  }

  /** @internal */
  fault(problem: string, remedy?: string): HpgeError {
    return new HpgeError(problem, { file: this.site.file.medium.name, field: this.path, remedy });
  }
}

/**
 * A stored object with rows.
 *
 * ```ts
 * const raw = store.table("ch1084803/raw");
 * const first = raw.read({ count: 100, fields: ["baseline"] });
 * for (const block of raw.blocks({ rows: 1000 })) console.log(block.length);
 * ```
 */
export abstract class StoredColumn<T extends Column = Column> extends Stored {
  abstract get length(): number;

  /** An empty container of the stored types and attributes, to read into. */
  abstract buffer(options?: ContentSelection): T;

  /** @internal About how much memory a row takes once read. */
  abstract rowBytes(request: Request): number;
  /** @internal Puts the rows into `into` from row `at` on, and leaves it ending with them. */
  protected abstract load(runs: Runs, into: Column, at: number, request: Request): void;
  /** @internal */
  protected abstract planRows(rows: Column): Plan;
  /** @internal Drops rows from the end, or adds rows that are zero or empty. */
  abstract resize(rows: number): void;

  read(options: ReadOptions = {}): T {
    return this.located(() => {
      const { at = 0 } = options;
      checkCount(at, "the row to read into");
      const into = options.into?.as(Column) ?? this.buffer(options);
      const { fields, omit, decode } = options;
      this.fill(selectRuns(options, this.length), into, at, { fields, omit, decode, exact: !options.into });
      return into as T;
    });
  }

  /** The rows from `start` up to `stop`. */
  slice(start: number, stop: number = this.length): T {
    return this.read({ start, count: Math.max(stop - start, 0) });
  }

  /** The selected rows, a block at a time. Every block reuses the same container. */
  *blocks(options: BlockOptions = {}): Generator<T, void, undefined> {
    const { fields, omit, decode } = options;
    const rows = this.blockRows(options);
    const runs = this.located(() => selectRuns(options, this.length));
    const into = options.into ?? this.buffer(options);
    this.located(() => into.reserve(Math.min(rows, rowsIn(runs))));
    for (const cursor = new RunCursor(runs); !cursor.done; ) {
      this.fill(cursor.take(rows), into, 0, { fields, omit, decode });
      yield into as T;
    }
  }

  /** @internal */
  blockRows(options: BlockOptions): number {
    return this.located(() => {
      const rows = options.rows ?? Math.min(Math.ceil(BLOCK_BYTES / this.rowBytes(options)), MOST_BLOCK_ROWS);
      if (!(Number.isInteger(rows) && rows >= 1)) throw new HpgeError(`a block cannot have ${rows} rows`);
      return rows;
    });
  }

  /**
   * Adds rows of the same columns, shapes and units. Rows that do not fit are an error, and leave the file as
   * it was.
   */
  append(rows: Column): void {
    const plan = this.planAppend(rows);
    this.located(() => this.site.file.indivisibly(plan));
  }

  /** @internal */
  planAppend(rows: Column): Plan {
    return this.located(() => {
      checkUnits(rows.units, this.units);
      return this.planRows(rows);
    });
  }

  /** @internal */
  fill(runs: Runs, into: Column, at: number, request: Request): void {
    this.located(() => {
      if (at > 0) checkUnits(this.units, into.units);
      else {
        for (const name of Object.keys(into.attrs)) delete into.attrs[name];
        Object.assign(into.attrs, this.attrs);
      }
      if (at > into.length) into.resize(at);
      this.load(runs, into, at, request);
    });
  }

  /** @internal For objects without members. */
  protected refuseFields({ fields, omit }: FieldSelection): void {
    if (fields || omit?.length) throw this.fault(`${this.datatype} has no fields to select`);
  }
}
