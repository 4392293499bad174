import { writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { csvLine } from "../../src/core/csv.js";
import { readCsvColumns } from "../../src/core/node/csv-table.js";
import { scratchFolder } from "../support/scratch.js";

const scratch = scratchFolder();

async function read(contents: string | Buffer) {
  writeFileSync(scratch("t.csv"), contents);
  const rows = [];
  for await (const { columns, lines } of readCsvColumns(
    scratch("t.csv"),
    ["r_in_mm", "z_in_mm"],
    ["time_in_ns"],
  )) {
    for (const row of lines.keys()) rows.push([columns.r_in_mm[row], columns.z_in_mm[row]]);
  }
  return rows;
}

describe("readCsvColumns", () => {
  it.each([
    ["clean", "r_in_mm,z_in_mm\n1.5,2039\n-3,0.25\n"],
    ["no last line end", "r_in_mm,z_in_mm\n1.5,2039\n-3,0.25"],
    ["UTF-16 with tabs", Buffer.from("\ufeffr_in_mm\tz_in_mm\r\n1.5\t2039\r\n-3\t0.25\r\n", "utf16le")],
    ["semicolons and decimal commas", "sep=;\nr_in_mm;z_in_mm\n1,5;2.039,0\n-3;0,25\n"],
    [
      "a title, case and empty rows",
      "Probe points, run 3\n\nZ_in_mm, R in mm\n2039,1.5\n,\n\n0.25,\u22123\n",
    ],
    ["quotes and a further column", '"note","r_in_mm","z_in_mm"\n"a, b","1.5","2,039.0"\nc,-3,2.5E-1\n'],
    ["numpy.savetxt", "# r_in_mm z_in_mm\n1.5e+00  2.039e+03\n-3 .25\n"],
  ])("reads %s", async (_name, contents) => {
    expect(await read(contents)).toEqual([
      [1.5, 2039],
      [-3, 0.25],
    ]);
  });

  it.each([
    ["r_in_mm;z_in_mm\n1;2,039\n", /line 2, column z_in_mm: "2,039" is not clearly a number/],
    ["r_in_mm;z_in_mm\n1,5;2.039\n", /"2.039" is not clearly/],
    ["r_in_mm,z_in_mm\n1,5,2\n", /line 2: 3 cells stand under 2/],
    ["r_in_mm,z_in_mm\n1\n", /column z_in_mm: the cell is empty/],
    ["r_in_mm,z_in_mm\n1,NaN\n", /"NaN"/],
    ["r_in_mm,z_in_cm\n1,2\n", /no column z_in_mm/],
    ["r_in_mm,z_in_mm,time_in_us\n1,2,3\n", /time_in_us is not known/],
    ["r_in_mm,z_in_mm,z_in_mm\n1,2,3\n", /two columns/],
    ['r_in_mm,z_in_mm\n"1,2\n', /quoted cell/],
    ["r_in_mm,z_in_mm\n1,2\n#DIV/0!,3\n", /line 3, column r_in_mm: "#DIV/],
    ["1,2\n", /no header/],
    ["r_in_mm,z_in_mm\n", /no rows/],
    ["", /no rows/],
    ["x".repeat(300_000), /characters in a line exceed/],
  ])("refuses %#", (contents, message) => expect(read(contents)).rejects.toThrow(message));

  it("loses no row where pieces of a long CRLF file meet", async () => {
    const rows = Array.from({ length: 60_000 }, (_, i) => [i, i / 8]);
    expect(await read(`r_in_mm,z_in_mm\r\n${rows.join("\r\n")}\r\n`)).toEqual(rows);
  });
});

it("keeps text as text in CSV", () => {
  expect(csvLine(["=1+1", 'a "b", c', -2, 2n ** 60n, null])).toBe(
    `'=1+1,"a ""b"", c",-2,1152921504606846976,`,
  );
});
