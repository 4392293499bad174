import { expose } from "comlink";
import { unitSize } from "../../core/units.js";
import { Column } from "../../lh5/containers/column.js";
import { WaveformTable } from "../../lh5/containers/waveform-table.js";
import type { Medium } from "../../lh5/hdf5/medium.js";
import { openMedium, type Store } from "../../lh5/store.js";
import { type Stored, StoredColumn } from "../../lh5/stored/stored.js";
import { StoredScalar } from "../../lh5/stored/stored-scalar.js";
import { StoredStruct } from "../../lh5/stored/stored-struct.js";
import { StoredTable } from "../../lh5/stored/stored-table.js";
import { plotWaveforms } from "../../plot/data/waveforms.js";

declare class FileReaderSync {
  readAsArrayBuffer(blob: Blob): ArrayBuffer;
}

export interface Entry {
  readonly name: string;
  readonly path: string;
  /** Its datatype, rows and units, or why it cannot be read. */
  readonly summary: string;
  readonly hasMembers: boolean;
  /** Present if `preview` can show it. */
  readonly rows?: number;
}

export type Preview = { readonly figure: string } | { readonly text: string };

const ROWS_SHOWN = 12;
const VALUES_SHOWN = 16;

/** Reads only the bytes that HDF5 asks for, so a file may be larger than memory. */
function mediumOf(file: File): Medium {
  const nothing = (): void => {};
  return {
    ...{ name: file.name, size: file.size, writable: false },
    ...{ write: nothing, truncate: nothing, commit: nothing, close: nothing },
    read(target, position) {
      const bytes = new FileReaderSync().readAsArrayBuffer(file.slice(position, position + target.length));
      target.set(new Uint8Array(bytes));
      return bytes.byteLength;
    },
  };
}

function isWaveformTable(object: Stored): boolean {
  return (
    object instanceof StoredTable && ["dt", "t0", "values"].every((name) => object.fields.includes(name))
  );
}

function describe(object: Stored): Omit<Entry, "name" | "path"> {
  const isGroup = object instanceof StoredTable || object instanceof StoredStruct;
  const rows = object instanceof StoredColumn ? object.length : undefined;
  const kind = isWaveformTable(object)
    ? "waveforms"
    : isGroup
      ? object.datatype.split("{")[0]
      : object.datatype;
  const scalar = object instanceof StoredScalar ? object.read() : undefined;
  const value = scalar && `= ${rowText("value" in scalar ? scalar.value : scalar.data)}`;
  const summary = [kind, value, rows !== undefined && `${rows} rows`, object.units]
    .filter(Boolean)
    .join(", ");
  const hasMembers = isGroup && !isWaveformTable(object);
  return { summary, hasMembers, rows: hasMembers ? undefined : rows };
}

function rowText(row: unknown): string {
  if (typeof row !== "object" || row === null) return String(row);
  const { length } = row as ArrayLike<unknown>;
  const item = (index: number): unknown =>
    row instanceof Column ? row.row(index) : (row as unknown[])[index];
  const shown = Array.from({ length: Math.min(length, VALUES_SHOWN) }, (_, index) => rowText(item(index)));
  return `[${[...shown, ...(length > VALUES_SHOWN ? ["…"] : [])].join(", ")}]`;
}

class Lh5Browser {
  #store!: Store;

  async open(file: File): Promise<void> {
    const store = await openMedium(() => mediumOf(file));
    this.#store?.close();
    this.#store = store;
  }

  list(group: string): Entry[] {
    return this.#store.list(group).map((name) => {
      const path = `${group}/${name}`;
      try {
        return { name, path, ...describe(this.#store.get(path)) };
      } catch (error) {
        return { name, path, summary: (error as Error).message, hasMembers: false };
      }
    });
  }

  preview(path: string, start: number): Preview {
    const column = this.#store.column(path);
    const rows = column.read({ start, count: isWaveformTable(column) ? 1 : ROWS_SHOWN });
    if (!(rows instanceof WaveformTable)) {
      const lines = Array.from(
        { length: rows.length },
        (_, row) => `${start + row}: ${rowText(rows.row(row))}`,
      );
      return { text: lines.join("\n") };
    }
    const [period, first] = [rows.dt, rows.t0].map(
      (time) => Number(time.row(0)) * (unitSize("time", time.units ?? "ns") ?? Number.NaN),
    );
    const values = Float64Array.from(rows.values.row(0) as ArrayLike<number>, Number);
    const yLabel = `Value (${rows.values.units ?? "ADC"})`;
    return {
      figure: plotWaveforms([{ values, period, start: first }], { title: `${path}, row ${start}`, yLabel }),
    };
  }
}

export type { Lh5Browser };

expose(new Lh5Browser());
