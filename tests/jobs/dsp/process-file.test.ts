import * as fs from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { runChain } from "../../../src/dsp/index.js";
import { processFile } from "../../../src/index.js";
import { columnOf, tableOf } from "../../../src/jobs/dsp/columns.js";
import { NdArray, Table, WaveformTable, withStore } from "../../../src/lh5/node/index.js";
import { pulses } from "../../dsp/chain/pulses.js";
import { root } from "../../support/environment.js";
import { describeNeeding, longTest } from "../../support/needs.js";
import { hpge, hpgeOk } from "../../support/processes.js";
import { scratchFolder } from "../../support/scratch.js";

const scratch = scratchFolder();
const raw = scratch("run_raw.lh5");
const chain = {
  outputs: ["baseline", "top"],
  processors: {
    pz: "pole_zero(waveform - baseline, 320*us, pz)",
    top: {
      function: "numpy.amax(pz * db.gain, 1, top)",
      defaults: { "db.gain": 1 },
      unit: "ADC",
      description: "the height",
    },
    half: "top / 2",
  },
};
const fixture = (name: string) => join(root, "tests", "fixtures", name);
const read = (file: string, path: string) => withStore(file, "r", (store) => store.table(path).read());
const rounded = async (file: string, path: string, name: string) =>
  [...(await read(file, path)).numbers(name)].map(Math.round);

beforeAll(async () => {
  fs.writeFileSync(scratch("chain.json"), JSON.stringify(chain));
  await withStore(raw, "w", (store) => {
    store.write("ch1/raw", tableOf(pulses([100, 200, 300, 400, 500])));
    store.write("ch1/truth", new Table({ energy: new Float32Array(5) }));
    store.write("settings", new Table({ gain: new Float32Array(1) }));
    store.write("ch2/raw", tableOf(pulses([70])));
    store.write("ch3/raw", tableOf(pulses([])));
  });
});

describe("processFile", () => {
  it("gives each channel its parameters, and records the chain", async () => {
    const [output, warnings] = [scratch("plain.lh5"), [] as string[]];
    const options = {
      chain,
      database: { ch2: { gain: 3 } },
      chunk: 2,
      onWarning: (text: string) => warnings.push(text),
    };
    expect(await processFile(raw, output, options)).toEqual([
      { path: "ch1/dsp", rows: 5 },
      { path: "ch2/dsp", rows: 1 },
    ]);
    expect(await rounded(output, "ch1/dsp", "top")).toEqual([100, 200, 300, 400, 500]);
    expect(await rounded(output, "ch2/dsp", "top")).toEqual([210]);
    expect((await read(output, "ch1/dsp")).get("top").attrs).toEqual({
      units: "ADC",
      description: "the height",
    });
    expect(warnings.join()).toMatch(/nothing for ch1.*ch3\/raw has no rows/);
    expect(await withStore(output, "r", (store) => store.provenance)).toMatchObject({
      format: "dsp",
      inputs: [raw],
      settings: { chain, tables: { "ch2/dsp": { database: { gain: 3 } } } },
    });
  });

  it("writes traces as waveforms, and picks chains by channel", async () => {
    const output = scratch("traces.lh5");
    await processFile(raw, output, {
      channelChains: { "ch2*": { outputs: ["late"], processors: { late: "waveform[16*us::2]" } } },
    });
    const late = (await read(output, "ch2/dsp")).get("late", WaveformTable);
    expect([late.t0.data[0], late.dt.data[0], late.values.as(NdArray).shape]).toEqual([16000, 32, [1, 524]]);
    expect(await withStore(output, "r", (store) => store.list())).toEqual(["ch2"]);
  });

  it("joins further inputs, and loads constants from files", async () => {
    const [other, output] = [scratch("other.lh5"), scratch("joined.lh5")];
    await withStore(other, "w", (store) => {
      store.write("hit", new Table({ gain: Float32Array.of(1, 2, 3, 4, 5) }));
      store.write("taps", new NdArray(Float32Array.of(7, 9)));
    });
    const joined = {
      inputs: { file: "db.file", group: "hit", prefix: "cal_" },
      outputs: ["scaled"],
      processors: { ...chain.processors, scaled: `top * cal_gain + loadlh5('${other}', 'taps')[1]` },
    };
    await processFile(raw, output, { chain: joined, groups: ["ch1"], database: { ch1: { file: other } } });
    expect(await rounded(output, "ch1/dsp", "scaled")).toEqual([109, 409, 909, 1609, 2509]);
  });

  it("reads the file of a Wiener filter, which without noise turns its superpulse into a spike", async () => {
    const [file, output] = [scratch("wiener.lh5"), scratch("spike.lh5")];
    const superpulse = Float32Array.from(
      pulses([70]).columns.waveform.values as Float32Array,
      (value, i) => value - 1000 + Number(i === 720),
    );
    await withStore(file, "w", (store) => {
      store.write("spms/processed/superpulse", new NdArray(superpulse));
      store.write("spms/processed/noise_wf", new NdArray(new Float32Array(2048)));
    });
    const processors = {
      spectrum: `fft(loadlh5('${file}', 'spms/processed/superpulse') + 0*baseline, spectrum(1025))`,
      filtered: { function: "wiener_filter(spectrum, filtered)", init_args: [file] },
      spike: "ifft(filtered, spike(2048))",
    };
    await processFile(raw, output, { chain: { outputs: ["spike"], processors }, groups: ["ch2"] });
    const spike = (await rounded(output, "ch2/dsp", "spike")).map(Math.abs);
    expect(spike).toEqual(Array(2048).fill(0).with(720, 71));
  });

  longTest("gives the same numbers on any number of threads", async () => {
    const large = scratch("large.lh5");
    const heights = Array.from({ length: 2501 }, (_, row) => 100 + row);
    await withStore(large, "w", (store) => store.write("raw", tableOf(pulses(heights))));
    for (const threads of [1, 3])
      await processFile(large, scratch(`threads${threads}.lh5`), { threads, chunk: 101 * threads });
    const [one, three] = [
      await read(scratch("threads1.lh5"), "dsp"),
      await read(scratch("threads3.lh5"), "dsp"),
    ];
    for (const name of one.fields.keys()) expect(three.numbers(name), name).toEqual(one.numbers(name));
    expect([...three.numbers("trapEmax")].map(Math.round)).toEqual(heights);
  });

  it.each([undefined, "radware_sigcompress"] as const)(
    "gives in blocks what the chain gives at once, with the codec %s",
    async (codec) => {
      const file = scratch(`blocks-${codec}.lh5`);
      const blocks = [37, 90].map((rows) => {
        const heights = Array.from({ length: rows }, (_, row) => 100 + 7 * row);
        const { waveform, baseline } = pulses(heights, { t0: rows }).columns;
        return {
          rows,
          columns: {
            baseline,
            waveform: { ...waveform, values: Int16Array.from(waveform.values as Float32Array) },
          },
        };
      });
      await withStore(file, "w", (store) => {
        for (const [index, block] of blocks.entries())
          store.write(`ch${index}/raw`, tableOf(block), { codec });
      });
      const config = {
        outputs: ["waveform", "edge", "ragged", "top"],
        processors: {
          edge: "waveform[690:730] - baseline",
          top: "numpy.amax(edge, 1, top)",
          count: "astype(top // 200, 'uint32')",
          ragged: "numpy.negative(edge, ragged(vector_len=count))",
        },
      };
      await processFile(file, scratch(`blocks-${codec}-dsp.lh5`), { chain: config, chunk: 10 });
      for (const [index, block] of blocks.entries()) {
        const written = await read(scratch(`blocks-${codec}-dsp.lh5`), `ch${index}/dsp`);
        for (const [name, { values, ends, axis }] of Object.entries(runChain(config, block).columns)) {
          const column = columnOf(written.get(name));
          const plain = (numbers?: ArrayLike<unknown>) => Array.from(numbers ?? []);
          expect([column?.values, column?.ends, column?.axis?.t0].map(plain), name).toEqual(
            [values, ends, axis?.t0].map(plain),
          );
        }
        expect(columnOf(written.get("ragged"))?.ends).toHaveLength(block.rows);
      }
    },
  );

  it("reads JSON as Python writes it, and warns of a database that the chain ignores", async () => {
    const [database, output, warnings] = [scratch("python.json"), scratch("loose.lh5"), [] as string[]];
    fs.writeFileSync(
      database,
      '{"ch1": {"gain": NaN, "note": "NaN,]", "cuts": [-Infinity,],}, "ch2": {"gian": 2}}',
    );
    await processFile(raw, output, { chain, database, onWarning: (text) => warnings.push(text) });
    expect((await rounded(output, "ch1/dsp", "top"))[0]).toBeNaN();
    expect(await withStore(output, "r", (store) => store.provenance?.settings)).toMatchObject({
      tables: { "ch1/dsp": { database: { note: "NaN,]", cuts: ["-np.inf"] } } },
    });
    expect(warnings[0]).toBe(
      "ch2/raw: the chain reads none of the database's parameters (gian), so defaults apply",
    );
  });

  it("takes the durations of a parameter file, unless a later release wrote it", async () => {
    const { V80020A, hpge_provenance } = JSON.parse(
      fs.readFileSync(fixture("dsp-parameters-v1.json"), "utf8"),
    );
    const [database, output] = [scratch("parameters.json"), scratch("tuned.lh5")];
    const tuned = { outputs: ["rise"], processors: { rise: "db.trap.rt / waveform.period" } };
    const run = (format_version: number) => {
      fs.writeFileSync(
        database,
        JSON.stringify({ ch2: V80020A, hpge_provenance: { ...hpge_provenance, format_version } }),
      );
      return processFile(raw, output, { chain: tuned, database, groups: ["ch2"] });
    };
    await expect(run(2)).rejects.toThrow(/parameters.json: format_version: format version 2 is newer/);
    await run(1);
    expect(await rounded(output, "ch2/dsp", "rise")).toEqual([1000]);
  });

  it("lists earlier runs side by side, however many append", async () => {
    const output = scratch("appended.lh5");
    for (const maxRows of [1, 2, 3])
      await processFile(raw, output, { chain, groups: ["ch1"], maxRows, mode: "append" });
    const run = (rows: number) => ({
      settings: { chain, mode: "append", tables: { "ch1/dsp": { source: "ch1/raw", rows } } },
    });
    const { earlier } = Object(await withStore(output, "r", (store) => store.provenance?.settings));
    expect(earlier.map(({ settings }: { settings: unknown }) => ({ settings }))).toEqual([run(1), run(2)]);
  });

  it("plans a table once on one thread, and still processes a file of many", async () => {
    const [file, output] = [scratch("many_raw.lh5"), scratch("many_dsp.lh5")];
    await withStore(file, "w", (store) => {
      for (let i = 1; i <= 10; i++) store.write(`ch${i}/raw`, tableOf(pulses([100 * i])));
    });
    let plans = 0;
    const copy = {
      name: "copy",
      signature: "a_in, out a_out",
      check: () => void plans++,
      row: (value: number, out: Float32Array) => out.fill(value),
    };
    const counting = { outputs: ["out"], processors: { ...chain.processors, out: "copy(top, out)" } };
    await processFile(file, output, { chain: counting, processors: [copy], groups: ["ch1", "ch2"] });
    expect(plans).toBe(2);
    await processFile(file, output, { chain: counting, processors: [copy], overwrite: true });
    for (let i = 1; i <= 10; i++) expect(await rounded(output, `ch${i}/dsp`, "out")).toEqual([100 * i]);
  });

  it("updates a raw file in place, and keeps its waveforms", async () => {
    const file = scratch("in-place.lh5");
    fs.copyFileSync(raw, file);
    await processFile(file, file, { chain, mode: "update" });
    expect(await rounded(file, "ch2/dsp", "top")).toEqual([70]);
    expect((await read(file, "ch1/raw")).length).toBe(5);
  });

  it("keeps rows of two dimensions", async () => {
    const [first, second] = [scratch("square.lh5"), scratch("sums.lh5")];
    const square = { outputs: ["square"], processors: { square: "[[1, 2, 3], [4, 5, 6]] * baseline" } };
    await processFile(raw, first, { chain: square, groups: ["ch2"] });
    expect((await read(first, "ch2/dsp")).get("square", NdArray).shape).toEqual([1, 2, 3]);
    const sums = { outputs: ["sums"], processors: { sums: "numpy.sum(square, -1)" } };
    await processFile(first, second, { chain: sums, groups: ["ch2/dsp"] });
    expect(await rounded(second, "ch2/dsp", "sums")).toEqual([6000, 15000]);
  });

  it("refuses a sampling period that changes", async () => {
    const mixed = scratch("mixed.lh5");
    const table = tableOf(pulses([1, 2, 3]));
    table.get("waveform", WaveformTable).dt.data[2] = 8;
    await withStore(mixed, "w", (store) => store.write("raw", table));
    for (const chunk of [2, 3])
      await expect(processFile(mixed, scratch("no.lh5"), { chain, chunk })).rejects.toThrow(/16.* 8|8.* 16/);
    expect(fs.existsSync(scratch("no.lh5"))).toBe(false);
  });
});

describeNeeding(["time"], "hpge dsp", () => {
  const inScratch = { cwd: scratch() };
  const output = scratch("run_dsp.lh5");

  it("takes dspeed's flags", async () => {
    fs.writeFileSync(scratch("amend.yaml"), "processors:\n  top:\n    defaults: {db.gain: 2}\n");
    const flags = ["-c", "chain.json", "amend.yaml", "-g", "ch1*", "-n", "2", "-b", "8", "-k", "3200"];
    expect(hpgeOk(["dsp", raw, ...flags], inScratch)).toBe("run_dsp.lh5: 2 rows in ch1/dsp\n");
    hpgeOk(["dsp", "--append", ...flags.slice(3), ...flags.slice(0, 3), raw], inScratch);
    hpgeOk(["dsp", raw, "-c", "chain.json", "-g", "ch1", "-n", "4", "-p", "half", "--update"], inScratch);
    expect(await rounded(output, "ch1/dsp", "top")).toEqual([200, 400, 200, 400]);
    expect(await rounded(output, "ch1/dsp", "half")).toEqual([50, 100, 150, 200]);
  });

  it.each([
    [["-c", "chain.json"], /the file exists/],
    [["-c", "chain.json", "-w", "-g", "ch9"], /no table matches "ch9"/],
    [["-c", "chain.json", "-u", "-g", "ch1"], /run_dsp.lh5: .*4 rows, and cannot be updated with 5/],
    [["-w", "-o", raw], /would replace an input/],
    [
      ["-w", "-c", "bad.yaml"],
      /bad.yaml \(on ch1\/raw\): processors.x: trap_norm: flat: it must not be negative/,
    ],
  ])("refuses %j and leaves the output whole", (flags, message) => {
    fs.writeFileSync(
      scratch("bad.yaml"),
      "outputs: [x]\nprocessors:\n  x: trap_norm(waveform, 1*us, -5, x)\n",
    );
    const before = fs.readFileSync(output);
    const { status, stderr } = hpge(["dsp", raw, ...flags], inScratch);
    expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
    expect(fs.readFileSync(output).equals(before)).toBe(true);
  });
});
