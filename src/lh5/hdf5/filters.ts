import { HpgeError } from "../../core/errors.js";

/** The plugins that the build embeds, with their HDF5 filter numbers. */
export const FILTER_PLUGINS = { zstd: 32015, lzf: 32000 } as const;

export const GZIP = 1;
export const SHUFFLE = 2;

const READABLE = new Map([
  [GZIP, "gzip"],
  [SHUFFLE, "shuffle"],
  [3, "fletcher32"],
  [4, "szip"],
  [6, "scaleoffset"],
  [FILTER_PLUGINS.lzf, "lzf"],
  [FILTER_PLUGINS.zstd, "zstd"],
]);

export const COMPRESSIONS = ["none", "gzip", "zstd"] as const;
/** The HDF5 filters that can be written. */
export type Compression = (typeof COMPRESSIONS)[number];

const WRITABLE = {
  // On measured waveforms, level 9 saves 3 % of the bytes and takes 5 (Zstandard) to 8 (gzip) times as long.
  gzip: { id: GZIP, level: 1, most: 9 },
  zstd: { id: FILTER_PLUGINS.zstd, level: 1, most: 22 },
};

export interface Filter {
  readonly id: number;
  readonly name: string;
  readonly cd_values: readonly number[];
}

export interface FilterSetting {
  readonly id: number;
  readonly level: number;
}

export function filterName({ id }: Filter): string {
  return READABLE.get(id) ?? `filter ${id}`;
}

export function checkReadable({ id, name }: Filter): void {
  if (READABLE.has(id)) return;
  throw new HpgeError(
    `the data is packed with the unknown HDF5 filter ${id}${name && ` (${name.split(";")[0]})`}`,
    {
      remedy: "Repack the file with gzip, Zstandard or LZF.",
    },
  );
}

export function filterFor(compression: Compression, level?: number): FilterSetting | undefined {
  if (!COMPRESSIONS.includes(compression)) {
    throw new HpgeError(`unknown compression "${compression}"`, {
      remedy: `Choose from: ${COMPRESSIONS.join(", ")}.`,
    });
  }
  if (compression === "none") return undefined;
  const filter = WRITABLE[compression];
  if (level !== undefined && !(Number.isInteger(level) && level >= 1 && level <= filter.most)) {
    throw new HpgeError(
      `the level of ${compression} must be a whole number from 1 to ${filter.most}, not ${level}`,
    );
  }
  return { id: filter.id, level: level ?? filter.level };
}

/** The compression that we can write which is nearest to a dataset's filters. */
export function compressionAmong(filters: readonly Filter[]): Compression {
  const names = filters.map(filterName);
  if (names.includes("zstd") || names.includes("lzf")) return "zstd";
  return names.includes("gzip") ? "gzip" : "none";
}
