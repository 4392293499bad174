import { sum } from "../support/numbers.js";

// The drift models as their definitions state them, without tables or SIMD. Fields in V/mm, speeds in mm/ns.
type Vector = number[];

const FITS = {
  adl: {
    e100: [38609, 0.805, 511, -171],
    e111: [38536, 0.641, 538, 510],
    h100: [61824, 0.942, 185, 0],
    h111: [61215, 0.662, 182, 0],
  },
  adl2016: {
    e100: [37165, 0.804, 507.7, -145],
    e111: [],
    h100: [62934, 0.735, 181.9, 0],
    h111: [62383, 0.749, 143.9, 0],
  },
};
const [ML, MT] = [1.64, 0.0819];
const GAMMA = Math.sqrt((2 / MT + 1 / ML) / 3);
const VALLEYS = [
  [1, 1, 1],
  [-1, 1, 1],
  [1, -1, 1],
  [1, 1, -1],
].map((u) => u.map((c) => c / Math.sqrt(3)));

const dot = (a: Vector, b: Vector) => sum(a.map((c, i) => c * b[i]));

export function plainVelocity(
  model: keyof typeof FITS,
  carrier: string,
  field: Vector,
  temperature: number,
): Vector {
  const reference = model === "adl" ? 78 : 77;
  const k = (temperature / reference) ** (carrier === "hole" ? -2.4 : -1.68);
  const speed = ([mu0, beta, e0, muN]: number[], perCm: number) => {
    const e = Math.min(perCm, 10_000);
    const knee = (e0 * Math.sqrt(Math.tanh(100 / temperature) / Math.tanh(100 / reference))) / k;
    return 1e-8 * ((k * mu0 * e) / (1 + (e / knee) ** beta) ** (1 / beta) - k * muN * e);
  };
  const fits = FITS[model];
  const strength = 10 * Math.hypot(...field);
  const n = field.map((c) => (10 * c) / strength);
  if (carrier === "hole") {
    const x = 1 - speed(fits.h111, strength) / speed(fits.h100, strength);
    const omega = -0.29711 * x - 1.12082 * x ** 2 + 3.83929 * x ** 3 + 4.80825 * x ** 4;
    const s = sum(n.map((c) => c ** 4));
    return n.map((c) => speed(fits.h100, strength) * c * (1 - 1.5 * x * (1 - s) - 4 * omega * (c * c - s)));
  }
  const pulls = VALLEYS.map((u) => n.map((c, i) => c / MT + (1 / ML - 1 / MT) * u[i] * dot(u, n)));
  const s = pulls.map((pull) => Math.sqrt(dot(n, pull)));
  let amplitudes: number[];
  if (model === "adl") {
    const a = speed(fits.e100, strength) / GAMMA;
    const r = (-1.182109 * speed(fits.e111, strength)) / a + 3.160661;
    amplitudes = s.map((sj) => a * (0.25 + r * (1 / sj / sum(s.map((c) => 1 / c)) - 0.25)));
  } else {
    const stays = s.map(
      (sj) => (100 * strength * sj) ** -(0.496 + 0.0296 * Math.log((strength * sj) / 1200)),
    );
    amplitudes = s.map(
      (sj, j) => ((stays[j] / sum(stays)) * speed(fits.e100, (strength * sj) / GAMMA)) / GAMMA,
    );
  }
  return n.map((_, i) => -sum(pulls.map((pull, j) => (amplitudes[j] * pull[i]) / s[j])));
}
