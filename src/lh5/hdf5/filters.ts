import { HpgeError } from "../../core/errors.js";

/** The plugins that the build embeds, with their HDF5 filter numbers. */
export const FILTER_PLUGINS = { zstd: 32015, lzf: 32000 } as const;

const READABLE = new Map([
  [1, "gzip"],
  [2, "shuffle"],
  [3, "fletcher32"],
  [4, "szip"],
  [5, "nbit"],
  [6, "scaleoffset"],
  [FILTER_PLUGINS.lzf, "lzf"],
  [FILTER_PLUGINS.zstd, "zstd"],
]);

export const COMPRESSIONS = ["none", "gzip", "zstd"] as const;
export type Compression = (typeof COMPRESSIONS)[number];

const WRITABLE = {
  gzip: { id: 1, level: 4, most: 9 },
  zstd: { id: FILTER_PLUGINS.zstd, level: 3, most: 22 },
};

export interface Filter {
  readonly id: number;
  readonly name: string;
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

export function filterFor(
  compression: Compression,
  level?: number,
): { id: number; level: number } | undefined {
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
