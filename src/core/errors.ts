/** Where a fault lies and what to do about it. */
export interface FaultContext {
  /** The file at fault. */
  readonly file?: string;
  /** The key, column, object or line within it. */
  readonly field?: string;
  /** What the user can do, as a sentence. */
  readonly remedy?: string;
}

/**
 * A refusal of bad input or an impossible request. Any other exception is a bug in `hpge`.
 *
 * ```ts
 * try {
 *   await loadDetector("missing.yaml");
 * } catch (error) {
 *   if (error instanceof HpgeError) console.log(error.file, error.field, error.remedy);
 * }
 * ```
 */
export class HpgeError extends Error implements FaultContext {
  override readonly name: string = "HpgeError";
  /** The fault alone, without place and remedy; `message` has all three. */
  readonly problem: string;
  readonly file?: string;
  readonly field?: string;
  readonly remedy?: string;

  constructor(problem: string, { file, field, remedy }: FaultContext = {}) {
    const located = [file, field, problem].filter(Boolean).join(": ");
    super(remedy ? `${located.replace(/\.$/, "")}. ${remedy}` : located);
    this.problem = problem;
    this.file = file;
    this.field = field;
    this.remedy = remedy;
  }
}

/** Adds the parts of `context` that a refusal lacks, such as the file that a parser never knew. */
export function locate(error: unknown, context: FaultContext): unknown {
  if (!(error instanceof HpgeError)) return error;
  return new HpgeError(error.problem, {
    file: error.file ?? context.file,
    field: error.field ?? context.field,
    remedy: error.remedy ?? context.remedy,
  });
}

/** Runs `action`, and locates any refusal in `context`. */
export function within<T>(context: FaultContext, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw locate(error, context);
  }
}
