import { HpgeError, locate } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { type OutputOptions, saveFile } from "../../core/node/output.js";
import { mapBlocks, type ThreadOptions } from "../../core/node/pool.js";
import { PROVENANCE_KEY, provenance } from "../../core/provenance.js";
import type { Block } from "../../dsp/block.js";
import { wholeNumbers } from "../../dsp/filters/least-squares.js";
import { checkWhole } from "../../dsp/filters/parameters.js";
import { joinBlocks } from "../../dsp/join-blocks.js";
import {
  NoPulsesError,
  type OptimizeOptions,
  type Optimum,
  optimize,
  type Recording,
} from "../../dsp/routines/optimize/optimize.js";
import { completeSettings, writtenSettings } from "../../dsp/routines/read-settings.js";
import type { RoutineSettings } from "../../dsp/routines/settings.js";
import { takeRows } from "../../dsp/routines/tables.js";
import { WaveformLoader } from "../../dsp/routines/waveform-loader.js";
import { type Channel, type ChannelOptions, loadSettings, withChannels } from "./channels.js";
import { job } from "./job.js";
import { checkJsonOutput } from "./json-output.js";

/** Which waveforms `optimizeFiles` uses, and the settings that it starts from. */
export interface OptimizeFilesOptions extends ChannelOptions, OptimizeOptions, OutputOptions, ThreadOptions {
  /** At most this many rows of each channel. Default: 100,000. */
  readonly maxRows?: number;
}

const DEFAULT_ROWS = 100_000;
// Fewer rows are finished before the workers have started, which takes each about 0.2 s of CPU time.
const ROWS_WORTH_WORKERS = 1000;

function recordingOf(
  channel: Channel,
  { waveform }: RoutineSettings,
  options: OptimizeFilesOptions,
): Recording {
  const first = channel.sample();
  const sample = takeRows(first, [0]);
  const all = wholeNumbers(0, Math.min(channel.rows, options.maxRows ?? DEFAULT_ROWS) - 1);
  return {
    sample: first,
    async run(names, settings, rows = all) {
      const { inputs } = new WaveformLoader(
        sample,
        names.includes("sg") ? "whole and windowed" : "whole",
        waveform,
      );
      const threads = rows.length < ROWS_WORTH_WORKERS ? 1 : options.threads;
      const task = `${channel.name ?? "raw"} ${names.join(", ")}`;
      const parts: Block[][] = [];
      let done = 0;
      for await (const results of mapBlocks(job, { names, settings, sample }, channel.blocks(inputs, rows), {
        threads,
      })) {
        parts.push(results);
        done += results[0].rows;
        options.onProgress?.({ task, done, total: rows.length, unit: "waveforms" });
      }
      return names.map((_, index) => joinBlocks(parts.map((results) => results[index])));
    },
  };
}

function entryOf({ parameters, curves, line }: Optimum): Record<string, unknown> {
  const scans = Object.entries(curves).map(([name, { grid, values }]) => [
    name,
    { grid_in_ns: grid, values: values.map((value) => Number(value.toPrecision(5))) },
  ]);
  return { ...writtenSettings(parameters), scans: { line, ...Object.fromEntries(scans) } };
}

/** Indented, with each list of numbers on one line. */
function readableJson(data: unknown): string {
  const text = JSON.stringify(data, null, 2);
  return `${text.replace(/\[\n[-+\d\s.,enul]+\]/g, (list) => list.replace(/\s/g, "").replaceAll(",", ", "))}\n`;
}

/**
 * Finds each channel's decay time and best filter parameters, and writes them as a parameter database.
 * A channel without pulses is left out with a warning.
 *
 * ```ts
 * await optimizeFiles(["raw.lh5"], "parameters.json");
 * await processFile("raw.lh5", "dsp.lh5", { routine: "icpc", database: "parameters.json" });
 * ```
 */
export async function optimizeFiles(
  raw: readonly string[],
  output: string,
  options: OptimizeFilesOptions = {},
): Promise<Record<string, Optimum>> {
  const inputs = typeof options.routineConfig === "string" ? [...raw, options.routineConfig] : raw;
  checkJsonOutput(output, inputs, options);
  const { maxRows = DEFAULT_ROWS, line, groups } = options;
  checkWhole("maxRows", maxRows, 1, LIMITS.optimizedRows);
  const settings = loadSettings(options);
  const optima = new Map<string | undefined, Optimum>();
  await withChannels(raw, options, async (channels) => {
    for (const channel of channels) {
      const name = channel.name ?? "raw";
      const onWarning = (message: string): void => options.onWarning?.(`${name}: ${message}`);
      try {
        optima.set(
          channel.name,
          await optimize(recordingOf(channel, settings, options), settings, { line, onWarning }),
        );
      } catch (error) {
        if (!(error instanceof NoPulsesError) || channels.length === 1)
          throw locate(error, { file: raw[0], field: name });
        onWarning(`left out, as ${error.problem}`);
      }
    }
  });
  if (optima.size === 0)
    throw new HpgeError("no channel has clean pulses", { file: raw[0], remedy: "Use calibration data." });
  const origin = provenance("dsp-parameters", {
    inputs,
    settings: { ...writtenSettings(completeSettings(settings)), maxRows, line, groups },
  });
  // A file's single table takes the whole database as its entry.
  const entries = [...optima].map(([name, optimum]) =>
    name === undefined ? entryOf(optimum) : { [name]: entryOf(optimum) },
  );
  await saveFile(output, readableJson(Object.assign({}, ...entries, { [PROVENANCE_KEY]: origin })), options);
  return Object.fromEntries([...optima].map(([name, optimum]) => [name ?? "raw", optimum]));
}
