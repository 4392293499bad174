import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { HpgeError } from "../../src/core/errors.js";
import { COLOUR_MAPS, colourise, colourTable, SERIES } from "../../src/plot/colours.js";
import { binEdges, binOf } from "../../src/plot/data/histogram.js";
import { ticksOf } from "../../src/plot/frame/scale.js";
import { plotAoe, plotCapacitance, plotSpectrum, plotWaveforms } from "../../src/plot/index.js";
import { longTest } from "../support/needs.js";
import { elements, linesIn, picture, scales, texts } from "./read-figure.js";

const step = { values: [0, 0, 500, 1000, 1000], period: 100, start: 1000 };

describe("waveforms", () => {
  it("draws each sample at its time, with baseline and tail", () => {
    const [line] = linesIn(plotWaveforms([step], { baseline: 300, tail: 500 }), SERIES[0]);
    expect(line.map((point) => point.map((value) => Math.round(value) + 0))).toEqual([
      [700, 0],
      [1100, 0],
      [1300, 1000],
      [1900, 1000],
    ]);
  });

  it("holds a noisy trace level before and after it", () => {
    const values = Array.from({ length: 9000 }, (_, at) => (at % 3 === 1 ? 10 : at % 3 === 2 ? -10 : 0));
    const [line] = linesIn(
      plotWaveforms([{ values: [...values, 3], period: 1 }], { baseline: 2000, tail: 2000 }),
      SERIES[0],
    );
    const ends = [...line.slice(0, 2), ...line.slice(-2)];
    expect(ends.map(([, value]) => Math.round(value) + 0)).toEqual([0, 0, 3, 3]);
  });

  it.each([
    ["MeV", 1],
    ["e", 338983],
    ["fC", 54.311],
  ])("shows 1000 keV in %s", (unit, expected) => {
    const svg = plotWaveforms([step], { amplitude: "charge", units: [unit, "us"] });
    const [time, charge] = linesIn(svg, SERIES[0])[0].at(-1) ?? [];
    expect(texts(svg)).toEqual(expect.arrayContaining([`Induced charge (${unit})`, "Time (µs)"]));
    expect(time).toBeCloseTo(1.4, 3);
    expect(charge / expected).toBeCloseTo(1, 3);
  });

  it("keeps a one-sample spike in a long trace, and stays small", () => {
    const values = new Float32Array(2 ** 20);
    values[700_001] = 50;
    const svg = plotWaveforms([{ values, period: 1 }]);
    const [time, height] = linesIn(svg, SERIES[0])[0].reduce((a, b) => (b[1] > a[1] ? b : a));
    expect([Math.round(time), Math.round(height)]).toEqual([700, 50]);
    expect(svg.length).toBeLessThan(20_000);
  });

  it("leaves a gap at NaN, and marks time points", () => {
    const timePoints = [
      { label: "tp_50", time: 150 },
      { label: "tp_0", time: Number.NaN },
    ];
    const svg = plotWaveforms([{ values: [0, 1, 2, Number.NaN, 2, 0], period: 100 }], { timePoints });
    expect(linesIn(svg, SERIES[0])).toHaveLength(2);
    expect(linesIn(svg, SERIES[1])[0][0][0]).toBeCloseTo(150, 1);
    expect(texts(svg)).toEqual(expect.arrayContaining(["tp_50 = 150 ns", "tp_0 not found"]));
  });
});

describe("histograms", () => {
  it("bins every value between its edges", () => {
    const value = fc.double({ min: -1e4, max: 1e4, noNaN: true }).map((x) => Math.round(x * 100) / 100);
    const holds = fc.property(
      fc.array(value, { minLength: 1 }),
      fc.constantFrom(undefined, 0.1, 0.3, 5),
      (values, width) => {
        const edges = binEdges([Math.min(...values), Math.max(...values)], 500, width);
        return values.every((x) => edges[binOf(x, edges)] <= x && x < edges[binOf(x, edges) + 1]);
      },
    );
    fc.assert(holds, { seed: 1, numRuns: 300 });
  });

  it("draws energies as it draws their counts", () => {
    const options = { log: false, binWidth: 10 };
    const svg = plotSpectrum({ energies: [1, 2, 10, 11, 19.9, 25, Number.NaN] }, options);
    expect(svg).toBe(plotSpectrum({ edges: [0, 10, 20, 30], counts: [2, 3, 1] }, options));
    expect(linesIn(svg, SERIES[0])[0].map((point) => point.map(Math.round).join())).toEqual([
      "0,0",
      "0,2",
      "10,2",
      "10,3",
      "20,3",
      "20,1",
      "30,1",
      "30,0",
    ]);
    expect(texts(svg)).toContain("Counts / 10 keV");
  });

  it("spends the A/E axis on the band, not on events without energy", () => {
    const aoe = Array.from({ length: 5000 }, (_, event) => (event % 40 ? 4 + (event % 21) / 10 : 300));
    const { y } = scales(plotAoe({ energies: aoe.map((_, event) => event), aoe }));
    expect(y.pixel(4) - y.pixel(6)).toBeGreaterThan(230);
  });

  longTest("colours each A/E bin as the bar says", async () => {
    const { reading, at } = await picture(
      plotAoe({ energyEdges: [0, 100, 200], aoeEdges: [0, 1, 2], counts: [10, 40, 0, 90] }, { log: false }),
    );
    expect(Math.abs(reading(50, 1.5) - 40)).toBeLessThan(1);
    expect(Math.abs(reading(150, 1.5) - 90)).toBeLessThan(1);
    expect(at(150, 0.5)).toEqual([255, 255, 255]);
  });
});

describe("the frame", () => {
  it("labels ticks with their values, each once", () => {
    const holds = fc.property(
      fc.integer({ min: -999, max: 999 }),
      fc.integer({ min: 1, max: 999 }),
      fc.integer({ min: -3, max: 2 }),
      (low, span, power) => {
        const labelled = ticksOf([low * 10 ** power, (low + span) * 10 ** power], 6).filter(
          ({ label }) => label,
        );
        expect(labelled.length).toBeGreaterThan(2);
        for (const { value, label } of labelled)
          expect(Number(label?.replace("−", "-"))).toBeCloseTo(value, 9);
      },
    );
    fc.assert(holds, { seed: 1 });
  });

  it("keeps text as text", () => {
    const title = `<script>"A&B"\0\ud800]]>`;
    const svg = plotWaveforms([{ ...step, label: title }], {
      title,
      yLabel: title,
      origin: { inputs: [title] },
    });
    expect(elements(svg, "script")).toEqual([]);
    expect(texts(svg).filter((text) => text === `<script>"A&B"\ufffd\ufffd]]>`)).toHaveLength(3);
  });

  it("leaves no entry alone in a legend's last row", () => {
    const traces = ["first trace", "second trace", "third trace", "fourth trace"].map((label) => ({
      ...step,
      label,
    }));
    const rows = elements(plotWaveforms(traces, { width: 400 }), "text")
      .filter((text) => text.textContent?.endsWith(" trace"))
      .map((text) => text.getAttribute("y"));
    expect(rows.map((row) => row === rows[0])).toEqual([true, true, false, false]);
  });

  it("gives figures of one page ids of their own", () => {
    const page = plotWaveforms([step, step]) + plotWaveforms([step, step], { title: "other" });
    const ids = [...page.matchAll(/ id="([^"]+)"/g)].map(([, id]) => id);
    expect(new Set(ids).size).toBe(4);
    expect([...page.matchAll(/url\(#([^)]+)\)/g)].map(([, id]) => id)).toEqual(ids);
  });

  it("clips no label, however long or small the figure", async () => {
    const long = "A very long name, ".repeat(9);
    for (const svg of [
      plotWaveforms([{ values: [-1234567, 1e7], period: 123456, label: long }], {
        title: long,
        subtitle: long,
        yLabel: long,
        width: 240,
        height: 240,
      }),
      plotSpectrum({ energies: [] }),
      plotAoe({ energies: [1000], aoe: [1e-7] }, { width: 300 }),
      plotCapacitance({
        points: [
          { bias: -100, capacitance: 300 },
          { bias: -4000, capacitance: 2 },
        ],
        depletionVoltage: -3000,
      }),
    ]) {
      expect(svg).not.toMatch(/NaN|Infinity|undefined/);
      expect((await picture(svg)).touchesEdge()).toBe(false);
    }
  });

  it.each([
    [() => plotWaveforms([step], { units: ["kev"] }), /Did you mean "keV"/],
    [() => plotWaveforms([step], { xRange: [5, 1] }), /lower limit first/],
    [() => plotWaveforms([step], { width: 1e6 }), /between 240 and/],
    [() => plotWaveforms([{ ...step, period: 0 }]), /period of 0/],
    [() => plotSpectrum({ energies: [1] }, { yRange: [0, 5] }), /logarithmic/],
    [() => plotSpectrum({ energies: [0, 1e9] }, { binWidth: 1 }), /exceed the limit/],
    [() => plotSpectrum({ edges: [0, 1], counts: [1, 2] }), /one edge more/],
    [() => plotAoe({ energyEdges: [0, 5, 1], aoeEdges: [0, 1], counts: [1, 2] }), /rising edges/],
  ])("refuses bad option %#", (draw, message) => {
    expect(draw).toThrow(HpgeError);
    expect(draw).toThrow(message);
  });
});

describe("colour maps", () => {
  it("has matplotlib's ends of viridis, and nothing for NaN", () => {
    expect([...colourise([-1, 2, Number.NaN], { map: "viridis", limits: [0, 1] })]).toEqual([
      68, 1, 84, 255, 253, 231, 37, 255, 0, 0, 0, 0,
    ]);
  });

  it.each(COLOUR_MAPS.filter((map) => map !== "diverging"))("%s rises in lightness", (map) => {
    const lightness = colourTable(map)
      .filter((_, step) => step % 8 === 0)
      .map(([r, g, b]) => 0.2126 * r ** 2.2 + 0.7152 * g ** 2.2 + 0.0722 * b ** 2.2);
    expect(lightness).toEqual(lightness.toSorted((a, b) => a - b));
  });
});
