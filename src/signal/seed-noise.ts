import type { Kernel } from "../core/kernel.js";
import type { Random } from "../core/random.js";

/** Starts a kernel's four generators (src/kernels/shared/noise.ts) from a stream. */
export function seedKernelNoise(kernel: Kernel<{ seedNoise(words: number): void }>, random: Random): void {
  kernel.scoped(() => {
    const address = kernel.allocate(64);
    const words = kernel.view(Uint32Array, address, 16);
    for (let i = 0; i < words.length; i++) words[i] = random.uint32();
    kernel.exports.seedNoise(address);
  });
}
