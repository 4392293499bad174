import { HpgeError } from "../../core/errors.js";

/** The innermost cause of the first failure in HDF5's report. */
export function explainDiagnostics(report: string, crashed: boolean): HpgeError {
  if (crashed) return new HpgeError("the file is damaged in a way that crashes the HDF5 library");
  const [, first = ""] = report.split("HDF5-DIAG");
  const cause = [...first.matchAll(/#\d+: .* in \w+\(\): (.*)/g)].at(-1)?.[1];
  const sizes = /truncated file: eof = (\d+).*stored_eof = (\d+)/.exec(first);
  if (sizes) {
    return new HpgeError(`the file is cut short: it has ${sizes[1]} of its ${sizes[2]} bytes`, {
      remedy: "Copy or produce it again.",
    });
  }
  if (first.includes("file signature not found")) return new HpgeError("this is not an HDF5 file");
  if (first.includes("already open for write")) {
    return new HpgeError("a program is writing this file, or was stopped while it did");
  }
  if (first.includes("too many links")) return new HpgeError("the soft links here form a loop");
  return new HpgeError(`the file is damaged, or beyond this HDF5 library${cause ? ` (${cause})` : ""}`);
}
