import type { PointFunction } from "../csg/primitive-distance.js";
import { impurityDensity } from "../metadata/impurity-density.js";
import type { ChargeDensity } from "./assembly.js";

export const NO_CHARGE: ChargeDensity = { kind: "linear", offset: 0, gradient: [0, 0, 0] };

/** The charge of depleted material at a point, in 1e9 elementary charges per cm³: positive for n-type. */
export function chargeDensity(density: ChargeDensity): PointFunction<number> {
  if (density.kind === "legend") {
    const acceptors = impurityDensity(density.impurity);
    return (x, y, z) => -acceptors(Math.sqrt(x * x + y * y), z);
  }
  const { offset, gradient, radialGradient = 0 } = density;
  const [alongX, alongY, alongZ] = gradient;
  return (x, y, z) =>
    offset + alongX * x + alongY * y + alongZ * z + radialGradient * Math.sqrt(x * x + y * y);
}

/** `scale` × density + `offset`, with the offset in 1e9 cm⁻³. A radial profile's `multiply` acts on the offset too. */
export function correctedDensity(density: ChargeDensity, scale: number, offset: number): ChargeDensity {
  if (density.kind === "legend") {
    const { impurity } = density;
    const { radial } = impurity;
    const corrected = {
      ...impurity,
      scale: scale * impurity.scale,
      offset: scale * impurity.offset - offset,
      ...(radial && { radial: { ...radial, add: scale * radial.add } }),
    };
    return { kind: "legend", impurity: corrected };
  }
  const [x, y, z] = density.gradient;
  return {
    kind: "linear",
    offset: scale * density.offset + offset,
    gradient: [scale * x, scale * y, scale * z],
    ...(density.radialGradient ? { radialGradient: scale * density.radialGradient } : {}),
  };
}
