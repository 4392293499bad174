import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { HpgeError } from "../../src/core/errors.js";
import { parseDatatype } from "../../src/lh5/datatype.js";
import { matchesWildcards } from "../../src/lh5/wildcards.js";
import { fuzzRuns } from "./support.js";

describe("datatypes", () => {
  it.each([
    ["symbol", { kind: "scalar", element: "symbol" }],
    ["ntuple{real}", { kind: "tuple", element: "real" }],
    ["array<1>{ntuple{real}}", { kind: "array", rank: 1, element: "ntuple{real}" }],
    ["array<1,1>{real}", { kind: "equalsized", rank: 2, element: "real" }],
    ["array<1>{array<1>{array<1>{bool}}}", { kind: "vectors", depth: 3 }],
    ["array<1>{encoded_array<1>{real}}", { kind: "encoded", ragged: true }],
    ["array_of_encoded_arrays<1,1>{real}", { kind: "encoded", ragged: true }],
    ["struct{}", { kind: "struct", fields: [] }],
    ["struct{weights,binning,isdensity}", { kind: "histogram", fields: ["weights", "binning", "isdensity"] }],
  ])("%s", (text, parsed) => expect(parseDatatype(text)).toEqual(parsed));

  it.each([
    "",
    "float",
    "array{real}",
    "array<0>{real}",
    "array<1>{real",
    "table{a,,b}",
    "table{a,a}",
    "table{../a}",
    "array<1>{table{a}}",
  ])("refuses %j", (text) => expect(() => parseDatatype(text)).toThrow("is not an LH5 datatype"));

  it("refuses endless nesting in a short message", () => {
    expect(() => parseDatatype(`${"array<1>{".repeat(1e5)}real${"}".repeat(1e5)}`)).toThrow(/^.{0,120}$/);
  });

  it("parses or refuses any jumble", () => {
    const token = fc.constantFrom(
      ..."array struct table enum ntuple view histogram real bool <1> <2> <1,1> { } { } , = a".split(" "),
    );
    fc.assert(
      fc.property(
        fc.array(fc.oneof({ weight: 9, arbitrary: token }, fc.string({ unit: "binary" }))),
        (tokens) => {
          try {
            expect(parseDatatype(tokens.join("")).kind).toBeTypeOf("string");
          } catch (error) {
            expect(error).toBeInstanceOf(HpgeError);
          }
        },
      ),
      { seed: 2, numRuns: fuzzRuns(2000) },
    );
  });
});

it("wildcards match as the same regular expression does", () => {
  const pattern = fc.array(fc.constantFrom("a", "b", "*", "?", "[a-b]", "[!a]"), { maxLength: 6 });
  fc.assert(
    fc.property(fc.stringMatching(/^[abc]{0,6}$/), pattern, (name, tokens) => {
      const source = tokens
        .map((token) => ({ "*": ".*", "?": ".", "[!a]": "[^a]" })[token] ?? token)
        .join("");
      expect(matchesWildcards(name, tokens.join(""))).toBe(new RegExp(`^${source}$`).test(name));
    }),
    { seed: 3, numRuns: fuzzRuns(2000) },
  );
});
