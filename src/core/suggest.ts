import { distance } from "fastest-levenshtein";

/**
 * Letters. In a shorter word, two typing errors count as a misspelling only if they add no new letter.
 * Otherwise it is more likely a different word. From this length on, two errors are at most a quarter of the word.
 */
const LONG_WORD = 8;

/**
 * The Levenshtein distance between two words, except that exchanging two neighbouring letters counts as one
 * error.
 */
function typingErrors(a: string, b: string): number {
  const at = [...a].findIndex((letter, index) => letter !== b[index]);
  const isExchange = at >= 0 && a[at] === b[at + 1] && a[at + 1] === b[at];
  return Math.min(distance(a, b), isExchange ? 1 + distance(a.slice(at + 2), b.slice(at + 2)) : Infinity);
}

function isMistyped(typed: string, meant: string): boolean {
  // In a word of one or two letters, such as x or pc, any change makes a different word.
  if (Math.max(typed.length, meant.length) <= 2) return typed === meant;
  const errors = typingErrors(typed, meant);
  const hasSameLetters =
    typed.length > 3 && typed[0] === meant[0] && [...typed].every((each) => meant.includes(each));
  return (
    errors <= 1 || (errors === 2 && (hasSameLetters || Math.min(typed.length, meant.length) >= LONG_WORD))
  );
}

/**
 * The typing errors between a name and the one that may be meant. Infinite if it is more likely a different
 * name.
 */
function misspelling(typed: string, meant: string): number {
  const [a, b] = [typed, meant].map((name) => name.toLowerCase().split(/[\s_.\-/]+/));
  const errors = typingErrors(a.join(""), b.join(""));
  const isOtherUnit = a.at(-2) === "in" && a.slice(0, -1).join() === b.slice(0, -1).join();
  if (errors === 0 || isOtherUnit) return errors;
  // Names with other numbers, such as tp_50 and tp_90, are different things.
  if (errors > 2 || typed.replace(/\D/g, "") !== meant.replace(/\D/g, "")) return Infinity;
  const fits = a.length === b.length ? a.every((word, index) => isMistyped(word, b[index])) : errors === 1;
  return fits ? errors : Infinity;
}

/**
 * The candidate that `word` is a misspelling of. A wrong suggestion is worse than none, so there is none for
 * a name with another word or number in it, or where two candidates fit equally well.
 */
export function likelySpelling(word: string, candidates: Iterable<string>): string | undefined {
  const [best, next] = [...new Set(candidates)]
    .map((name) => ({ name, errors: name === word ? -1 : misspelling(word, name) }))
    .filter(({ errors }) => errors < Infinity)
    .sort((a, b) => a.errors - b.errors);
  return best?.errors === next?.errors ? undefined : best.name;
}

const MOST_CHOICES_LISTED = 12;

/** A remedy for an unknown name: the likely spelling, or else the choices. */
export function suggestFrom(word: string, candidates: Iterable<string>): string {
  const choices = [...candidates];
  const likely = likelySpelling(word, choices);
  if (likely !== undefined) return `Did you mean "${likely}"?`;
  if (choices.length === 0) return "There is none to choose from.";
  const more = choices.length > MOST_CHOICES_LISTED ? ", ..." : ".";
  return `Choose from: ${choices.slice(0, MOST_CHOICES_LISTED).join(", ")}${more}`;
}
