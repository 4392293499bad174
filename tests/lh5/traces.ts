import fc from "fast-check";

/** uint16 traces of flat, noisy, sloping and incompressible stretches, which often touch 0 and 65535. */
export function traces(length: number) {
  const stretch = fc.record({
    samples: fc.integer({ min: 1, max: 150 }),
    level: fc.constantFrom(0, 65535, 15000, 32768),
    slope: fc.constantFrom(0, 0, 3, -40, 17000),
    noise: fc.constantFrom(0, 1, 4, 30, 200, 5000, 65536),
    seed: fc.nat(),
  });
  return fc.array(stretch, { minLength: 1, maxLength: 8 }).map((stretches) => {
    const values = stretches.flatMap(({ samples, level, slope, noise, seed }) =>
      Array.from({ length: samples }, (_, i) => {
        const jitter = (Math.abs(Math.sin(seed + i * i) * 1e6) % 1) - 0.5;
        return Math.min(Math.max(Math.round(level + slope * i + noise * jitter), 0), 65535);
      }),
    );
    return Uint16Array.from({ length }, (_, i) => values[i % values.length]);
  });
}
