import { HpgeError } from "../../src/core/errors.js";

/** The refusal that `action` raises; any other outcome fails the test. */
export async function refusal(action: () => unknown): Promise<HpgeError> {
  try {
    await action();
  } catch (error) {
    if (error instanceof HpgeError) return error;
    throw error;
  }
  throw new Error("expected a refusal");
}
