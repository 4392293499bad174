import { type FaultContext, HpgeError } from "../../core/errors.js";
import { isRecord, ownEntry } from "../../core/structured.js";
import { likelySpelling, suggestFrom } from "../../core/suggest.js";
import { FWHM_PER_SIGMA } from "../../signal/constants.js";

/** In the order of legend-simflow's codes. */
export const USABILITIES = ["on", "ac", "off"] as const;

export interface Status {
  readonly usability: (typeof USABILITIES)[number];
  /** Whether the detector's A/E can be trusted. */
  readonly psd: boolean;
}

/** The square of the FWHM in keV is a + b E + c E². */
export type Resolution = readonly [a: number, b: number, c: number];

function dig(node: unknown, ...keys: string[]): unknown {
  return keys.reduce(ownEntry, node);
}

/** A detector's status from its entry in a status file of either generation. */
export function statusOf(entry: unknown, context: FaultContext): Status {
  const keys = isRecord(entry) ? Object.keys(entry) : [];
  // An empty or misspelt key must not switch a detector on.
  const written = likelySpelling("usability", keys) ? dig(entry, "usability") : "on";
  // A tool that speaks YAML 1.1 rewrites a bare on or off as a boolean.
  const word = typeof written === "boolean" ? (written ? "on" : "off") : String(written).trim().toLowerCase();
  const usability = USABILITIES.find((known) => known === word);
  if (!usability || !isRecord(entry)) {
    throw new HpgeError(`the usability in ${JSON.stringify(entry).slice(0, 60)} is not understood`, {
      ...context,
      remedy: 'Give the key usability with "on", "ac" or "off".',
    });
  }
  return { usability, psd: (dig(entry, "psd", "status", "low_aoe") ?? "valid") === "valid" };
}

/** A curve as `eresmod` files give it. */
export function resolutionOf(entry: unknown, context: FaultContext): Resolution {
  const expressions = ["FWHMLinear", "FWHMQuadratic"];
  const expression = String(dig(entry, "expression"));
  if (!expressions.includes(expression)) {
    const remedy = suggestFrom(expression, expressions);
    throw new HpgeError(`the expression "${expression}" is not known`, { ...context, remedy });
  }
  const keys = expression === "FWHMLinear" ? ["a", "b"] : ["a", "b", "c"];
  const [a, b, c = 0] = keys.map((key) => {
    const value = dig(entry, "parameters", key);
    if (typeof value === "number" && Number.isFinite(value)) return value;
    throw new HpgeError(`the parameter ${key} is not a number`, {
      ...context,
      remedy: `Give ${keys.join(", ")}.`,
    });
  });
  return [a, b, c];
}

/** A curve as the older `build_evt.json` files give it, in which σ² = sig0² + sig1² E + sig2² E². */
export function resolutionOfSigmas(entry: unknown): Resolution | undefined {
  const [a, b, c] = ["sig0", "sig1", "sig2"].map((key) => dig(entry, "energy", key));
  if (typeof a !== "number" || typeof b !== "number") return undefined;
  const square = (sigma: unknown): number => (FWHM_PER_SIGMA * Number(sigma ?? 0)) ** 2;
  return [square(a), square(b), square(c)];
}
