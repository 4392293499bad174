import { describe, expect, it } from "vitest";
import { Random } from "../../src/core/random.js";
import { joinRows, sliceRows } from "../../src/jobs/deposits/steps.js";
import { Table, VectorOfVectors } from "../../src/lh5/index.js";
import { DEFAULT_SETTINGS } from "../../src/production/config/settings.js";
import { eventTable } from "../../src/production/evt/event-tables.js";
import { eventBuilder } from "../../src/production/evt/events.js";
import { type HitRows, mergeHits } from "../../src/production/evt/merge-hits.js";
import { Tally } from "../../src/production/pdf/tally.js";
import type { Run } from "../../src/production/runs/runs.js";
import { sum } from "../support/numbers.js";

type Hit = [event: number, detector: number, energy: number, time?: number, aoe?: number];

function hitRows(hits: Hit[]): HitRows {
  const column = (at: number, otherwise = 0) => Float64Array.from(hits, (hit) => hit[at] ?? otherwise);
  const [event, detector, energy, time] = [0, 1, 2, 3].map((at) => column(at));
  return {
    event,
    detector,
    energy,
    deposited: energy,
    time,
    aoe: column(4, 1),
    correctedAoe: column(4, 1),
    peakTime: column(5),
    row: Float64Array.from(hits.keys()),
  };
}

function run(id: string, livetime: number, states: Record<string, string>, a = 0): Run {
  const statuses = Object.entries(states).map(([name, usability]) => [
    name,
    { usability, psd: name !== "C" },
  ]);
  return {
    id,
    livetime,
    period: 1,
    run: 0,
    statuses: Object.fromEntries(statuses),
    start: "",
    type: "phy",
    responses: [{ default: { resolution: [a, a / 1000, 0] } }],
  };
}

const detectors = ["A", "B", "C"];
const build = (runs: Run[], primaries: number, hits: Hit[]) =>
  eventBuilder({
    runs,
    detectors: detectors.map((name, uid) => ({ name, uid })),
    primaries,
    window: 1e4,
    settings: DEFAULT_SETTINGS.evt,
    seed: 1,
  })(hitRows(hits));

it("hits merge in order and in whole events, also from tables that join several threads", () => {
  const random = new Random(1);
  const tables = [150_000, 0, 3, 40_000].map((length, detector) => {
    let event = 0;
    return hitRows(
      Array.from({ length }, (_, row): Hit => {
        event = row % 30_000 === 0 ? 0 : event + random.integer(3);
        return [event, detector, 1];
      }),
    );
  });
  const sources = tables.map((rows) => ({
    length: rows.event.length,
    events: (start: number, end: number) => rows.event.subarray(start, end),
    read: (start: number, end: number) => sliceRows(rows, start, end),
  }));
  const blocks = [...mergeHits(sources, "hit.lh5")];
  expect(blocks.length).toBeGreaterThan(1);
  expect(blocks.slice(1).every(({ event }, at) => event[0] > Number(blocks[at].event.at(-1)))).toBe(true);
  const all = joinRows(blocks);
  expect(all.event.every((event, at) => at === 0 || event >= all.event[at - 1])).toBe(true);
  expect(new Set(all.row.map((row, at) => 4 * row + all.detector[at])).size).toBe(190_003);
  expect(all.row).toHaveLength(190_003);
});

it("stored energies are rounded down by less than 0.5 eV, and so stay below a whole keV", () => {
  const random = new Random(2);
  const energies = Array.from({ length: 400 }, (_, at) =>
    at % 2 ? random.uniform(30, 6000) : 31 + random.integer(5970) - 1e-9,
  );
  const runs = [run("one", 1, {})];
  const events = build(
    runs,
    energies.length,
    energies.map((energy, event) => [event, 0, energy]),
  );
  const channels = detectors.map((name, uid) => ({ name, uid, type: "", hits: 0 }));
  const table = eventTable(events, undefined, { runs, channels, sipms: [], pulseLib: false });
  const stored = table.get("geds", Table).get("energy", VectorOfVectors).leaves.numbers();
  expect(Array.from(stored, Math.floor)).toEqual(energies.map(Math.floor));
  expect(energies.filter((energy, at) => !(stored[at] <= energy && energy - stored[at] < 5e-4))).toEqual([]);
});

describe("events", () => {
  // Of 8 primaries the first run takes 6.
  const runs = [run("one", 30, { C: "on" }), run("two", 10, { B: "ac", C: "off" })];
  const events = build(runs, 8, [
    [0, 0, 100],
    [1, 1, 300, 5],
    [1, 0, 200, 0],
    [2, 0, 400, 0, 0.6],
    [2, 1, 500, 1e6],
    [3, 2, 600],
    [3, 0, 25],
    [5, 0, 7000],
    [6, 0, 700],
    [6, 1, 800],
    [7, 0, 900],
    [7, 2, 1000],
  ]);

  it("follow time, threshold and each run's statuses", () => {
    expect([...events.event]).toEqual([0, 1, 2, 2, 3, 5, 6, 7]);
    expect([...events.run]).toEqual([0, 0, 0, 0, 0, 0, 1, 1]);
    expect([...events.ends]).toEqual([1, 3, 4, 5, 6, 7, 9, 10]);
    expect([...events.energySum]).toEqual([100, 500, 400, 500, 600, 7000, 700, 900]);
    expect([...events.active]).toEqual([100, 500, 400, 500, 625, 7000, 1500, 1900]);
  });

  it("fall into the cuts", () => {
    const tally = new Tally(DEFAULT_SETTINGS.pdf);
    tally.counter(detectors, ["one", "two"])(events);
    const filled = (counts?: Float64Array) =>
      [...(counts ?? [])].flatMap((count, bin) => Array(count).fill(bin));
    const all = tally.sum(detectors);
    expect(filled(all.hit)).toEqual([100, 200, 300, 400, 500, 600, 900]);
    expect(filled(all.mul)).toEqual([100, 400, 500, 600, 900]);
    expect(filled(all.mul_psd)).toEqual([100, 500, 900]);
    expect(filled(all["fail/psd"])).toEqual([400]);
    expect(filled(tally.byDetector.get("B")?.hit)).toEqual([300, 500]);
    expect(filled(tally.byRun.get("two")?.hit)).toEqual([900]);
    expect(filled(tally.pairs)).toEqual([10 * 300 + 15]);
    expect(tally.outOfRange).toBe(1);
  });

  it("have the resolution of their run", () => {
    const count = 40_000;
    const hits = Array.from({ length: count }, (_, event): Hit => [event, 0, 2000]);
    const { energySum } = build([run("one", 1, {}, 1), run("two", 1, {}, 4)], count, hits);
    for (const [half, fwhm] of [Math.sqrt(3), Math.sqrt(12)].entries()) {
      const off = energySum
        .slice((half * count) / 2, ((half + 1) * count) / 2)
        .map((energy) => energy - 2000);
      expect((2.35482 * Math.sqrt(sum(off.map((d) => d * d)) / off.length)) / fwhm).toBeCloseTo(1, 1.5);
      expect(Math.abs(sum(off) / off.length)).toBeLessThan(0.04);
    }
  });
});
