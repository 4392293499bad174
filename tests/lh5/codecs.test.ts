import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { HpgeError } from "../../src/core/errors.js";
import { CODECS } from "../../src/lh5/codecs/codec.js";
import { joinTiles } from "../../src/lh5/hdf5/direct/tiles.js";
import { reorderBytes } from "../../src/lh5/hdf5/shuffle.js";
import {
  ArrayOfEqualSizedArrays,
  decode,
  EncodedArray,
  encode,
  NdArray,
  VectorOfVectors,
} from "../../src/lh5/index.js";
import { fuzzRuns } from "./support.js";
import { traces } from "./traces.js";

const oneRow = (samples) => new ArrayOfEqualSizedArrays(samples, { shape: [1, samples.length] });
const anyTrace = fc.nat(700).chain(traces);

function plainVarint(samples: number[]) {
  return samples.flatMap((sample, i) => {
    const step = (sample - (samples[i - 1] ?? 0)) | 0;
    const groups = (step < 0 ? -2 * step - 1 : 2 * step).toString(2).match(/.{1,7}(?=(.{7})*$)/g) as string[];
    return groups.map((group, at) => Number.parseInt(group, 2) + (at > 0 ? 128 : 0)).reverse();
  });
}

function plainRadware(samples: number[]) {
  const word = (value: number, bits = 16) => (value & 0xffff).toString(2).padStart(bits, "0");
  let stream = word(samples.length);
  for (let start = 0; start < samples.length; ) {
    const values = (count: number) => samples.slice(start, start + count);
    const steps = (count: number) =>
      values(count)
        .slice(1)
        .map((value, i) => value - samples[start + i]);
    const valueRange = (count: number) => [Math.min(...values(count)), Math.max(...values(count))];
    const stepRange = (count: number) => [
      Math.min(16000, ...steps(count)),
      Math.max(-16000, ...steps(count)),
    ];
    const span = ([low, high]: number[]) => high - low;
    let count = values(48).length;
    const direct = span(valueRange(count)) <= span(stepRange(count));
    const range = direct ? valueRange : stepRange;
    let width = 2;
    while (span(range(count)) >= 2 ** width) width++;
    while (count < values(128).length && span(range(count + 1)) < 2 ** width) count++;
    const [base] = range(count);
    stream += word(count) + (direct ? word(width) : word(width + 32) + word(samples[start])) + word(base);
    stream += (direct ? values(count) : steps(count)).map((value) => word(value - base, width)).join("");
    stream = stream.padEnd(16 * Math.ceil(stream.length / 16), "0");
    start += count;
  }
  const bytes = stream.padEnd(32 * Math.ceil(stream.length / 32), "0").match(/.{8}/g) as string[];
  return bytes.map((bits) => Number.parseInt(bits, 2));
}

describe("the kernels", () => {
  it("write the bytes of the plain definitions, and read them back", () => {
    fc.assert(
      fc.property(anyTrace, (trace) => {
        const expected = [plainRadware([...trace].map((sample) => sample - 32768)), plainVarint([...trace])];
        for (const [index, codec] of CODECS.entries()) {
          const encoded = encode(oneRow(trace), codec);
          expect([...encoded.row(0).bytes].join()).toBe(expected[index].join());
          expect(decode(encoded).as(NdArray).data.join()).toBe(trace.join());
        }
      }),
      { seed: 4, numRuns: fuzzRuns(200) },
    );
  });

  it("carry all of int32 in uleb128_zigzag_diff", () => {
    fc.assert(
      fc.property(fc.int32Array(), (trace) => {
        const encoded = encode(oneRow(trace), "uleb128_zigzag_diff");
        expect([...encoded.row(0).bytes]).toEqual(plainVarint([...trace]));
        expect(decode(encoded).as(NdArray).data).toEqual(trace);
      }),
      { seed: 5, numRuns: fuzzRuns(200) },
    );
  });

  it.each([
    [3, 7, 2, false],
    [2, 5, 40, false],
    [5, 100, 33, false],
    [3, 2 ** 22 + 5, 2 ** 21, false],
    [3, 14, 4, true],
    [70, 9000, 110, true],
  ])("join %i rows of %i bytes from tiles %i wide, shuffled: %s", (count, rowBytes, width, shuffled) => {
    // The tiles have a row before those wanted, and one after.
    const whole = Buffer.alloc(
      (count + 2) * rowBytes,
      Uint8Array.from({ length: 251 }, (_, i) => i),
    );
    const bytes = (count + 2) * width;
    const unpack = (place: number) => {
      const tile = Buffer.alloc(bytes);
      for (let row = 0; row < count + 2; row++) {
        const cells = whole.subarray(row * rowBytes, (row + 1) * rowBytes);
        tile.set(cells.subarray(place * width, (place + 1) * width), row * width);
      }
      return shuffled ? tile.map((_, i) => tile[i < bytes / 2 ? 2 * i : 2 * i - bytes + 1]) : tile;
    };
    const rows = Buffer.alloc(count * rowBytes);
    joinTiles(rows, rowBytes, { width, skippedRows: 1, bytes, shuffled, unpack });
    expect(rows.equals(whole.subarray(rowBytes, -rowBytes))).toBe(true);
  });

  it("shuffle bytes as HDF5 defines it", () => {
    for (const size of [1, 2, 4, 8]) {
      for (const count of [1, 15, 16, 17, 100]) {
        const bytes = Uint8Array.from({ length: size * count }, (_, i) => i * 7);
        const planes = bytes.map((_, i) => bytes[(i % count) * size + Math.floor(i / count)]);
        expect(reorderBytes("shuffle", bytes, size)).toEqual(planes);
        expect(reorderBytes("unshuffle", planes, size)).toEqual(bytes);
      }
    }
  });
});

describe.each(CODECS)("%s", (codec) => {
  it("keeps ragged and empty rows", () => {
    const ragged = new VectorOfVectors(Uint16Array.of(0, 65535, 0, 7), [3, 3, 4]);
    const decoded = decode(encode(ragged, codec)).as(VectorOfVectors);
    expect([[...decoded.leaves.data], [...decoded.cumulativeLength.data]]).toEqual([
      [0, 65535, 0, 7],
      [3, 3, 4],
    ]);
  });

  it.each([Uint16Array, Int32Array, Float32Array, Float64Array, BigInt64Array])(
    "decodes into %o at an offset",
    (Type) => {
      const into = new ArrayOfEqualSizedArrays(new Type(15), { shape: [5, 3] });
      expect(decode(encode(oneRow(Uint16Array.of(0, 65535, 9)), codec), { into, at: 1 })).toBe(into);
      expect(into.data.join()).toBe("0,0,0,0,65535,9");
    },
  );

  it("refuses a buffer that would change a sample", () => {
    const into = new ArrayOfEqualSizedArrays(new Int16Array(0), { shape: [0, 1] });
    expect(() => decode(encode(oneRow(Uint16Array.of(40000)), codec), { into })).toThrow(
      "40000 does not fit int16",
    );
  });

  it("refuses traces cut short or run on, and survives any other damage", () => {
    fc.assert(
      fc.property(traces(200), fc.nat(), fc.uint8Array({ minLength: 4 }), (trace, place, noise) => {
        const sound = encode(oneRow(trace), codec);
        const { bytes } = sound.row(0);
        const read = (damaged) =>
          decode(new EncodedArray(new VectorOfVectors(damaged, [damaged.length]), 200, sound));
        const at = place % (bytes.length - 2);
        expect(() => read(bytes.slice(0, at))).toThrow("waveform 0 is corrupt");
        expect(() => read(Uint8Array.of(...bytes, ...noise))).toThrow("waveform 0 is corrupt");
        try {
          expect(read(bytes.map((byte, i) => noise[i - at] ?? byte)).as(NdArray).shape).toEqual([1, 200]);
        } catch (error) {
          expect(error).toBeInstanceOf(HpgeError);
        }
      }),
      { seed: 6, numRuns: fuzzRuns(200) },
    );
  });
});

it("encoding refuses what it would change", () => {
  const name = "radware_sigcompress";
  expect(() => encode(oneRow(Uint16Array.of(40000)), { name, shift: 0 })).toThrow(
    "holds -32768 to 32767 only",
  );
  expect(() => encode(oneRow(new Uint16Array(40000)), name)).toThrow("limit of 32767");
  expect(() => encode(oneRow(Float32Array.of(1)), name)).toThrow("integer samples");
  expect(() => encode(oneRow(Uint32Array.of(2 ** 31)), "uleb128_zigzag_diff")).toThrow("does not fit int32");
});
