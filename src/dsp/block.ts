/** The numbers of a column. Booleans are bytes of 0 and 1. */
export type Numbers =
  | Uint8Array
  | Int8Array
  | Uint16Array
  | Int16Array
  | Uint32Array
  | Int32Array
  | BigUint64Array
  | BigInt64Array
  | Float32Array
  | Float64Array;

/** Sample `i` of row `r` was taken at `t0[r] + i * dt`. */
export interface TimeAxis {
  readonly t0: Numbers;
  readonly dt: number;
  /** Of both; default "ns". */
  readonly unit?: string;
}

/** One quantity for some rows: a number, an array, a ragged array or a waveform in each. */
export interface Column {
  /** Row after row. */
  readonly values: Numbers;
  /** The length of each row, if all are arrays of one length. */
  readonly width?: number;
  /** The dimensions of each row, if it has several; their product is `width`. */
  readonly shape?: readonly number[];
  /** Where each row ends in `values`, if their lengths differ. */
  readonly ends?: Uint32Array;
  /** Makes the rows waveforms. */
  readonly axis?: TimeAxis;
  readonly unit?: string;
  readonly boolean?: boolean;
  /** Stored beside the column in a file, such as `description`. */
  readonly attributes?: Readonly<Record<string, unknown>>;
}

/** Some rows of a table, as plain data. */
export interface Block {
  readonly rows: number;
  readonly columns: Readonly<Record<string, Column>>;
}

/** A chain or routine that is planned for one layout of columns, and then applied to any number of blocks. */
export interface BlockProcessor {
  /** The columns that `process` reads. */
  readonly inputs: readonly string[];
  /** The result shares no memory with the processor or the block. A block may have no rows. */
  process(block: Block): Block;
}
