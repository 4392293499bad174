import { readdirSync } from "node:fs";
import fc from "fast-check";
import { beforeAll, expect, it } from "vitest";
import { copyLh5 } from "../../src/jobs/lh5/copy.js";
import { plainValue } from "../../src/jobs/lh5/values.js";
import { CODECS } from "../../src/lh5/codecs/codec.js";
import {
  ArrayOfEqualSizedArrays,
  encode,
  NdArray,
  readLh5,
  Struct,
  WaveformTable,
  withStore,
} from "../../src/lh5/node/index.js";
import { fingerprint, objects } from "../lh5/support.js";
import { traces } from "../lh5/traces.js";
import { sharedData } from "../support/environment.js";
import { describeNeeding } from "../support/needs.js";
import { python } from "../support/processes.js";
import { scratchFolder } from "../support/scratch.js";

const scratch = scratchFolder();
const oneRow = (samples) => new ArrayOfEqualSizedArrays(samples, { shape: [1, samples.length] });

describeNeeding(["python", "data"], "beside Python's lh5", () => {
  const files = ["lh5", "deposits"].flatMap((folder) =>
    readdirSync(sharedData(folder))
      .filter((name) => name.endsWith(".lh5"))
      .map((name) => [sharedData(folder, name), scratch(name)]),
  );
  const random = [...fc.sample(objects(), { seed: 12, numRuns: 80 }), new Struct()];
  const samples = fc.sample(fc.integer({ min: 1, max: 900 }).chain(traces), { seed: 13, numRuns: 100 });
  const incompressible = Uint16Array.from({ length: 999 }, (_, i) => (i % 2 ? 0xffff - (i % 7) : i ** 3));
  let found: ReturnType<typeof python>;

  beforeAll(async () => {
    for (const [original, copy] of files) await copyLh5(original, copy);
    await withStore(scratch("ours.lh5"), "w", (store) => {
      const compressions = ["none", "gzip", "zstd"] as const;
      for (const [i, object] of random.entries())
        store.write(`o${i}`, object, { compression: compressions[i % 3] });
      for (const codec of CODECS)
        store.write(codec, new WaveformTable({ values: oneRow(incompressible), dt: 16 }), { codec });
    });
    found = python("tests/interop/lh5_objects.py", {
      files,
      random: [scratch("ours.lh5"), scratch("theirs.lh5")],
      traces: [...samples, incompressible].map((trace) => [...trace]),
      waveforms: scratch("waveforms.lh5"),
      views: [scratch("views.lh5"), scratch("viewed.lh5")],
    });
  });

  it.each(files.map(([file], index) => [file.split("/").at(-1), index]))(
    "%s reads and copies bit for bit",
    (_, index) =>
      withStore(files[index][0], "r", (store) => {
        const { objects, copies } = found.files[index];
        expect(Object.keys(objects).length).toBeGreaterThan(0);
        for (const path of Object.keys(objects))
          expect(fingerprint(store.read(path)), path).toEqual(objects[path]);
        expect(copies).toEqual(objects);
      }),
  );

  it("random objects make the trip there and back", () =>
    withStore(scratch("theirs.lh5"), "r", (store) => {
      for (const [index, object] of random.entries()) {
        expect(found.random[`o${index}`]).toEqual(fingerprint(object));
        expect(fingerprint(store.read(`o${index}`))).toEqual(fingerprint(object));
      }
    }));

  it("encoded bytes are equal, and Python decodes an incompressible trace", () => {
    const hex = (trace) =>
      CODECS.map((codec) => Buffer.from(encode(oneRow(trace), codec).row(0).bytes).toString("hex"));
    expect([...samples, incompressible].map(hex)).toEqual(found.bytes);
    const { data } = fingerprint(new NdArray(Int32Array.from(incompressible))) as { data: string };
    for (const codec of CODECS) expect(found.random[codec].fields.values.data).toBe(data);
  });

  it.each(CODECS)("waveforms that Python stored in %s are read", async (codec) => {
    const expected = Array.from({ length: 1500 }, (_, i) => ((i * i) % 251) + 15000);
    for (const [name, lengths] of Object.entries({ equal: [500, 500, 500], ragged: [400, 600, 500] })) {
      const rows = plainValue(
        await readLh5(scratch("waveforms.lh5"), `${codec}/${name}/values`),
      ) as number[][];
      expect([rows.map((row) => row.length), rows.flat()]).toEqual([lengths, expected]);
    }
  });

  it("views are read, also into another file", async () => {
    expect(plainValue(await readLh5(scratch("views.lh5"), "entries"))).toEqual([1n, 4n, 5n]);
    expect(plainValue(await readLh5(scratch("views.lh5"), "slices", { start: 1, count: 2 }))).toEqual([
      10n,
      70n,
    ]);
  });
});
