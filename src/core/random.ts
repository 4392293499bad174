/** MurmurHash3's finaliser: every input bit reaches every output bit. */
function mix(word: number): number {
  let x = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return x ^ (x >>> 16);
}

/**
 * Four well-mixed 32-bit words from a seed and stream keys (whole numbers up to 2^53). Keying a
 * stream by event number makes results independent of block sizes and thread counts.
 */
function seedWords(seed: number, ...stream: number[]): [number, number, number, number] {
  // 0x9e3779b9 and 0x7f4a7c15 are the first 64 bits of the golden ratio's fraction, as in SplitMix64.
  const word = (lane: number): number => {
    let state = Math.imul(lane + 1, 0x9e3779b9);
    for (const key of [seed, ...stream]) {
      state = mix(state ^ key) + 0x7f4a7c15;
      state = mix(state ^ Math.floor(key / 2 ** 32)) + lane;
    }
    return state | 0;
  };
  return [word(0), word(1), word(2), word(3)];
}

/** Seeded random numbers (xoshiro128** of Blackman and Vigna). */
export class Random {
  readonly #state: Int32Array;
  #spareNormal = Number.NaN;

  constructor(seed: number, ...stream: number[]) {
    this.#state = Int32Array.from(seedWords(seed, ...stream));
  }

  uint32(): number {
    const s = this.#state;
    const times5 = Math.imul(s[1], 5);
    const result = Math.imul((times5 << 7) | (times5 >>> 25), 9) >>> 0;
    const shifted = s[1] << 9;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = (s[3] << 11) | (s[3] >>> 21);
    return result;
  }

  /** Uniform in [low, high), with 53 random bits. */
  uniform(low = 0, high = 1): number {
    const unit = ((this.uint32() >>> 5) * 2 ** 26 + (this.uint32() >>> 6)) / 2 ** 53;
    return low + (high - low) * unit;
  }

  /** A whole number from 0 to `count` − 1. */
  integer(count: number): number {
    return Math.floor(this.uniform() * count);
  }

  /**
   * A Gaussian number, by the Box-Muller transform. It makes two at a time, and the second is kept for the
   * next call.
   */
  normal(mean = 0, sigma = 1): number {
    let value = this.#spareNormal;
    this.#spareNormal = Number.NaN;
    if (Number.isNaN(value)) {
      const radius = Math.sqrt(-2 * Math.log(1 - this.uniform()));
      const angle = 2 * Math.PI * this.uniform();
      value = radius * Math.cos(angle);
      this.#spareNormal = radius * Math.sin(angle);
    }
    return mean + sigma * value;
  }
}
