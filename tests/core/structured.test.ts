import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { HpgeError } from "../../src/core/errors.js";
import { parseStructured } from "../../src/core/structured.js";
import { decodeText } from "../../src/core/text.js";

const numRuns = Number(process.env.HPGE_FUZZ_RUNS ?? 300);

describe("decodeText", () => {
  const text = "name: Ge-µ\nsize: 3\n";
  it.each([
    ["UTF-8 with a mark", Buffer.from(`\ufeff${text}`)],
    ["UTF-16 LE", Buffer.from(`\ufeff${text}`, "utf16le")],
    ["UTF-16 BE", Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
    ["UTF-16 without a mark", Buffer.from(text, "utf16le")],
    ["Latin-1", Buffer.from(text, "latin1")],
    ["CRLF", Buffer.from(text.replaceAll("\n", "\r\n"))],
    ["CR", Buffer.from(text.replaceAll("\n", "\r"))],
  ])("reads %s", (_name, bytes) => expect(decodeText(bytes)).toBe(text));

  it("refuses binary data", () => {
    expect(() => decodeText(Buffer.from("PK\x03\x04\0\0\0\0"), "a")).toThrow(/a: .*not a text/);
    expect(() => decodeText(Buffer.from("\x89HDF\r\n\x1a\n\0\0\0\0", "latin1"), "a")).toThrow(
      /a: this is an LH5 file/,
    );
  });
});

describe("parseStructured", () => {
  it.each([
    ['{\n  "a": NaN\n}', /line 2, column 8.*NaN/],
    ['{"a": icpc}', /line 1, column 7.*icpc/],
    ['{"a": 1,}', /line 1, column 9/],
    ['{"a": 1, "a": 2}', /"a" is given twice/],
    ["[".repeat(100_000), /deeper than the limit/],
    [" \n", /empty/],
  ])("refuses bad JSON %#", (text, message) =>
    expect(() => parseStructured(text, "f.JSON")).toThrow(message),
  );

  it.each([
    ["a: 1\na: 2", /line 2, column 1.*twice/],
    ["a: [1\nb: 2", /line \d+, column \d+: invalid YAML/],
    ["[".repeat(100_000), /deeper than the limit/],
    ["- ".repeat(100_000), /deeper than the limit/],
    ["a: &x [*x]", /inside its own anchor/],
    ["a: 1\n---\nb: 2", /second YAML document/],
    ["# nothing", /empty/],
    ["a:\n  b:\n\tc: 1", /tab's width/],
  ])("refuses bad YAML %#", (text, message) =>
    expect(() => parseStructured(text, "f.yaml")).toThrow(message),
  );

  it("refuses aliases that multiply", () => {
    const levels = [..."bcdefghi"].map((name, i) => `${name}: &${name} [${`*${"abcdefgh"[i]},`.repeat(9)}]`);
    expect(() => parseStructured(["a: &a [1]", ...levels].join("\n"), "f.yaml")).toThrow(/at most 100 times/);
  });

  it("takes tabs, merge keys and a closing document mark", () => {
    const text = "a: &a\n\tb:\n\t\tc: 1\nd:\n\t<<: *a\n\te: on\n---\n";
    expect(parseStructured(text, "f.yaml")).toEqual({ a: { b: { c: 1 } }, d: { b: { c: 1 }, e: "on" } });
  });

  it("lets the last repeated key win on request", () => {
    for (const file of ["f.json", "f.yaml"]) {
      expect(parseStructured('{"a": 1, "a": 2}', file, { allowRepeatedKeys: true })).toEqual({ a: 2 });
    }
  });

  it("gives data or a refusal for any text", () => {
    const pieces = fc.constantFrom(
      ..."{}[]:,\"'\n\t -&*!|>#?%\\a1.",
      "<<",
      "---",
      "null",
      "!!binary",
      "\u00a0",
    );
    const check = fc.property(fc.array(pieces, { maxLength: 30 }), fc.boolean(), (parts, isJson) => {
      try {
        expect(parseStructured(parts.join(""), isJson ? "f.json" : "f.yaml")).not.toBeNull();
      } catch (error) {
        expect(error).toBeInstanceOf(HpgeError);
      }
    });
    fc.assert(check, { seed: 1, numRuns });
  });
});

it("takes no-break spaces in YAML's layout as spaces", () => {
  const pasted = "a:_1\nb:\n__c:_[2,_3]\n__d:\n__-_x_y\n".replaceAll("_", "\u00a0");
  expect(parseStructured(pasted, "a.yaml")).toEqual({ a: 1, b: { c: [2, 3], d: ["x\u00a0y"] } });
});
