import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { HpgeError } from "../../core/errors.js";
import { readStructured } from "../../core/node/read-structured.js";
import { isRecord, ownEntry } from "../../core/structured.js";
import { suggestFrom } from "../../core/suggest.js";
import { findStructured } from "../config/config-file.js";
import type { Production } from "../config/production.js";
import { type Resolution, resolutionOf, resolutionOfSigmas, type Status, statusOf } from "./conditions.js";
import { type RunId, resolveRunlist, runFolders } from "./runlist.js";
import { findValidity, TIMESTAMP, TimedMetadata } from "./validity.js";

/** A run of data taking, and the state of the detectors in it. */
export interface Run {
  readonly id: string;
  readonly period: number;
  readonly run: number;
  /** s; 0 if it is not known, which only a lone run may be. */
  readonly livetime: number;
  readonly statuses: Readonly<Record<string, Status>>;
  /** By detector, and under `default` for the others. */
  readonly resolutions: Readonly<Record<string, Resolution>>;
}

const NO_RUN = "no-run";

function runFacts(
  info: unknown,
  { id, period, run, type }: RunId,
  file: string,
  isAlone: boolean,
): [start: string, livetime: number] {
  const entry = [period, run, type].reduce((node, key) => {
    const inner = ownEntry(node, key);
    if (inner !== undefined) return inner;
    const known = isRecord(node) ? Object.keys(node) : [];
    const remedy = `Take it off the runlist, or add it. In place of ${key} there are: ${known.join(", ")}.`;
    throw new HpgeError(`the run ${id} is not listed`, { file, remedy });
  }, info);
  const start = ownEntry(entry, "start_key");
  const livetime = ownEntry(entry, "livetime_in_s");
  const refuse = (key: string, remedy: string): HpgeError =>
    new HpgeError("this key is missing or malformed", {
      file,
      field: `${period}.${run}.${type}.${key}`,
      remedy,
    });
  if (typeof start !== "string" || !TIMESTAMP.test(start))
    throw refuse("start_key", "Write it as in 20230312T000000Z.");
  // A calibration run has no livetime, and needs none if it shares its events with no other.
  if (isAlone && livetime === undefined) return [start, 0];
  if (typeof livetime !== "number" || !(livetime > 0 && livetime < Infinity)) {
    throw refuse("livetime_in_s", "Give a positive number, or take the run off the runlist.");
  }
  return [start, livetime];
}

function mapEntries<T>(record: unknown, value: (entry: unknown, name: string) => T): Record<string, T> {
  const entries = isRecord(record) ? Object.entries(record) : [];
  return Object.fromEntries(entries.map(([name, entry]) => [name, value(entry, name)]));
}

function openStatuses(runinfo: string): [TimedMetadata, nestedUnder?: string] {
  const newer = findValidity(join(dirname(runinfo), "statuses"));
  if (newer) return [new TimedMetadata(newer)];
  const older = findValidity(join(dirname(runinfo), "config"));
  if (older) return [new TimedMetadata(older), "analysis"];
  throw new HpgeError("no detector statuses lie beside this file", {
    file: runinfo,
    remedy: "Add statuses/validity.yaml, or config/validity.jsonl.",
  });
}

function olderResolutions({ paths, experiment }: Production, id: string): Record<string, Resolution> {
  const file = join(paths.config, "tier", "evt", experiment, `${id}-build_evt.json`);
  const entries = existsSync(file) ? Object.values(mapEntries(readStructured(file), (entry) => entry)) : [];
  return Object.fromEntries(
    entries.flatMap((entry) => {
      const resolution = resolutionOfSigmas(entry);
      return resolution ? [[String(ownEntry(entry, "name")), resolution]] : [];
    }),
  );
}

/** The runs of the runlist, in order. Without a runlist, one run in which every detector is on. */
export function loadRuns(production: Production): Run[] {
  const { paths, experiment, evt, file } = production;
  const usual: Record<string, Resolution> = evt.resolution
    ? { default: resolutionOf(evt.resolution, { file, field: "evt.resolution" }) }
    : {};
  const ids = resolveRunlist(production);
  if (ids.length === 0)
    return [{ id: NO_RUN, period: 0, run: 0, livetime: 0, statuses: {}, resolutions: usual }];

  const folders = runFolders(production);
  const runinfo = findStructured(folders, "runinfo") ?? join(folders[0], "runinfo.yaml");
  const info = readStructured(runinfo);
  const [statuses, nestedUnder] = openStatuses(runinfo);
  const curveValidity = findValidity(join(paths.config, "pars", experiment, "geds", "eresmod"));
  const curves = curveValidity === undefined ? undefined : new TimedMetadata(curveValidity);
  return ids.map((runId) => {
    const { id, period, run, type } = runId;
    const [start, livetime] = runFacts(info, runId, runinfo, ids.length === 1);
    const inForce = statuses.at(start, type);
    return {
      id,
      period: Number(period.slice(1)),
      run: Number(run.slice(1)),
      livetime,
      statuses: mapEntries(nestedUnder ? ownEntry(inForce, nestedUnder) : inForce, (entry, name) =>
        statusOf(entry, { file: statuses.file, field: `${name} in ${id}` }),
      ),
      resolutions: {
        ...usual,
        ...olderResolutions(production, id),
        ...mapEntries(curves?.at(start, type), (entry, name) =>
          resolutionOf(entry, { file: curves?.file, field: `${name} in ${id}` }),
        ),
      },
    };
  });
}

export interface Conditions extends Status {
  readonly resolution?: Resolution;
}

/** A detector's state in a run. One that the statuses do not list is on. */
export function conditionsOf(run: Run, detector: string): Conditions {
  const status = (ownEntry(run.statuses, detector) as Status | undefined) ?? { usability: "on", psd: true };
  const resolution =
    (ownEntry(run.resolutions, detector) as Resolution | undefined) ?? run.resolutions.default;
  if (resolution || status.usability !== "on" || run.id === NO_RUN) return { ...status, resolution };
  const others = Object.keys(run.resolutions);
  throw new HpgeError(`${detector} is on in ${run.id}, but has no resolution curve`, {
    remedy: `Add one to the eresmod files, or set evt.resolution.${others.length ? ` ${suggestFrom(detector, others)}` : ""}`,
  });
}

/** How many of a job's primaries each run takes, by livetime. They add up to the total. */
export function partition(primaries: number, runs: readonly Run[]): number[] {
  const total = runs.reduce((sum, { livetime }) => sum + livetime, 0);
  let livetime = 0;
  let taken = 0;
  return runs.map((run, index) => {
    livetime += run.livetime;
    const share =
      (index === runs.length - 1 ? primaries : Math.round((primaries * livetime) / total)) - taken;
    taken += share;
    return share;
  });
}
