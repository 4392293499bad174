import { HpgeError } from "../../core/errors.js";

function refuse(field: string, value: unknown, wanted: string): never {
  throw new HpgeError(`${String(value)} is not ${wanted}`, { field });
}

export function checkFinite(field: string, value: number): void {
  if (!Number.isFinite(value)) refuse(field, value, "a finite number");
}

export function checkPositive(field: string, value: number): void {
  if (!(Number.isFinite(value) && value > 0)) refuse(field, value, "a positive number");
}

export function checkNotNegative(field: string, value: number): void {
  if (!(Number.isFinite(value) && value >= 0)) refuse(field, value, "a number of at least 0");
}

export function checkWhole(field: string, value: number, least: number, most: number): void {
  if (!(Number.isInteger(value) && value >= least && value <= most)) {
    refuse(field, value, `a whole number from ${least} to ${most}`);
  }
}
