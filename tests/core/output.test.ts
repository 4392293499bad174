import { lstatSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { expect, it } from "vitest";
import { saveFile, writeOutputs } from "../../src/core/node/output.js";
import { scratchFolder } from "../support/scratch.js";

const scratch = scratchFolder();

it("replaces a file only on request", async () => {
  const path = scratch("new", "folder", "a.txt");
  await saveFile(path, "one", {});
  await expect(saveFile(path, "two", {})).rejects.toThrow(/exists.*--overwrite/);
  expect(readFileSync(path, "utf8")).toBe("one");
  await saveFile(path, "two", { overwrite: true });
  expect(readFileSync(path, "utf8")).toBe("two");
});

it("keeps all earlier files, and no draft, when one of several outputs fails", async () => {
  const paths = [scratch("set", "a"), scratch("set", "b")];
  await saveFile(paths[0], "old", {});
  const failing = writeOutputs(paths, { overwrite: true }, ([first]) => {
    writeFileSync(first, "new");
    throw new Error("stopped");
  });
  await expect(failing).rejects.toThrow("stopped");
  expect(readdirSync(scratch("set"))).toEqual(["a"]);
  expect(readFileSync(paths[0], "utf8")).toBe("old");
});

it("clears the draft of a killed process", async () => {
  await saveFile(scratch("killed", "a"), "old", {});
  writeFileSync(scratch("killed", `.a.${hostname()}.4194305.partial`), "half");
  await saveFile(scratch("killed", "a"), "new", { overwrite: true });
  expect(readdirSync(scratch("killed"))).toEqual(["a"]);
});

it("writes through a symbolic link", async () => {
  await saveFile(scratch("target"), "old", {});
  symlinkSync(scratch("target"), scratch("link"));
  await saveFile(scratch("link"), "new", { overwrite: true });
  expect(lstatSync(scratch("link")).isSymbolicLink()).toBe(true);
  expect(readFileSync(scratch("target"), "utf8")).toBe("new");
});

it("refuses a folder, and a path through a file", async () => {
  await saveFile(scratch("plain"), "", {});
  await expect(saveFile(scratch(), "", { overwrite: true })).rejects.toThrow(/not a regular file/);
  await expect(saveFile(scratch("plain", "a"), "", {})).rejects.toThrow(/a file stands where a folder/);
});
