/** A value and its standard error, both in the same unit. The keys are those of LEGEND's metadata. */
export interface Estimate {
  readonly val: number;
  readonly unc: number;
}

/** An estimate times an exact factor. */
export const scaled = ({ val, unc }: Estimate, factor: number): Estimate => ({
  val: val * factor,
  unc: unc * Math.abs(factor),
});
