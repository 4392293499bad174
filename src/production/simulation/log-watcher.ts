import { stripVTControlCharacters } from "node:util";

// Geant4 ends with status 0 after some of these, and leaves a file that looks complete.
const FAILURES = [
  /G4Exception/,
  /COMMAND NOT FOUND/,
  /batch is interrupted/i,
  /segmentation (fault|violation)/i,
  /^(Error|Fatal):\w+/,
  /^\[\s*(Error|Fatal)\s*-+>/,
];

// Geant4 marks the lines of a worker thread, and remage those of a process.
const WORKER = /^(G4WT\d+ > |<p\d+> )+/;

const WARNING = /\bwarning\b/i;

export interface Finding {
  readonly kind: "failure" | "warning";
  readonly text: string;
}

/** Reads a simulation's log line by line. A Geant4 exception fails, unless Geant4 calls it a mere warning. */
export class LogWatcher {
  #inWarning = false;

  read(line: string): Finding | undefined {
    const text = stripVTControlCharacters(line).replace(WORKER, "").trim();
    if (/G4Exception-(START|END)/.test(text)) {
      const mild = text.includes("WWWW");
      this.#inWarning = mild && text.includes("START");
      return mild || text.includes("-END") ? undefined : { kind: "failure", text };
    }
    if (this.#inWarning) return text.includes("G4Exception") ? { kind: "warning", text } : undefined;
    if (FAILURES.some((pattern) => pattern.test(text))) return { kind: "failure", text };
    return WARNING.test(text) ? { kind: "warning", text } : undefined;
  }
}
