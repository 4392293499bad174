import type { Kernel } from "../../core/kernel.js";
import { type Exports, kernel } from "../../generated/kernels/drift.js";
import type { SampledMedium, SamplerImports } from "./sampled-medium.js";

/** Stands in for the kernel's imports when it reads its field from a mesh in its own memory. */
const NO_SAMPLER: SamplerImports = {
  moveTo: () => 0,
  storeField() {},
  storeWeights() {},
  storeWall: () => 0,
};

/** A fresh instance of src/kernels/drift, which reads its field from `medium` if there is one. */
export function driftKernel(medium?: SampledMedium): Kernel<Exports> {
  const instance: Kernel<Exports> = kernel.instantiate({
    sampler: medium?.imports(() => instance) ?? NO_SAMPLER,
  });
  return instance;
}
