import { distance } from "fastest-levenshtein";

/** The candidate that `word` is most likely a misspelling of, if any is near. */
export function likelySpelling(word: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let bestDistance = Math.max(2, Math.floor(word.length / 3)) + 1;
  for (const candidate of candidates) {
    const apart = distance(word.toLowerCase(), candidate.toLowerCase());
    const sharesEnough = apart <= Math.max(word.length, candidate.length) / 2;
    if (sharesEnough && apart < bestDistance) [best, bestDistance] = [candidate, apart];
  }
  return best;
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
