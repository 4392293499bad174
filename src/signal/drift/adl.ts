// The drift models of the AGATA Detector Library: Mihailescu et al., NIM A 447 (2000) 350, for electrons, and
// Bruyneel, Reiter and Pascovici, NIM A 569 (2006) 764, as SolidStateDetectors.jl has them.
import type { AxisVelocity, CarrierDrift } from "../../assembly/carriers.js";
import type { Vector3 } from "../../csg/solid.js";
import type { CarrierKind, Speed, Valleys, VelocityLaw } from "./velocity-law.js";

type Adl = Exclude<CarrierDrift, { kind: "isotropic" }>;

/** Mobilities are cm²/(V·s), and the field `e0` is V/cm. */
const fit = (mu0: number, beta: number, e0: number, muN = 0): AxisVelocity => ({ mu0, beta, e0, muN });

const GERMANIUM = { material: "HPGe", masses: { longitudinal: 1.64, transverse: 0.0819 } } as const;
const TEMPERATURE_LAWS = { electron: { power: 1.68, theta: 200 }, hole: { power: 2.4, theta: 200 } };

/** The library's two sets of parameters. */
export const ADL_MODELS: Record<"adl" | "adl2016", Adl> = {
  adl: {
    ...GERMANIUM,
    kind: "adl",
    e100: fit(38609, 0.805, 511, -171),
    e111: fit(38536, 0.641, 538, 510),
    h100: fit(61824, 0.942, 185),
    h111: fit(61215, 0.662, 182),
    temperatureScaling: { ...TEMPERATURE_LAWS, reference: 78 },
  },
  adl2016: {
    ...GERMANIUM,
    kind: "adl2016",
    e100: fit(37165, 0.804, 507.7, -145),
    scattering: { eta0: 0.496, b: 0.0296, referenceField: 1200 },
    h100: fit(62934, 0.735, 181.9),
    h111: fit(62383, 0.749, 143.9),
    temperatureScaling: { ...TEMPERATURE_LAWS, reference: 77 },
  },
};

const DIAGONAL = 1 / Math.sqrt(3);

const CRYSTALS = {
  HPGe: {
    valleyAxes: [1, -1].flatMap((y) => [1, -1].map((x): Vector3 => [x * DIAGONAL, y * DIAGONAL, DIAGONAL])),
    /** The holes' tangential velocity, as a polynomial in 1 − v111/v100, from the first power on. */
    omega: [-0.29711, -1.12082, 3.83929, 4.80825],
    /** V/mm. The fits turn over at fields that only the rims of contacts reach, so speeds are held from here on. */
    strongestField: 1000,
  },
  Si: {
    valleyAxes: [0, 1, 2].map(
      (axis): Vector3 => [Number(axis === 0), Number(axis === 1), Number(axis === 2)],
    ),
    omega: [-0.30565, -1.1965, 4.69001, -7.00635],
    strongestField: 20_000,
  },
};

/** The speed along an axis at a temperature in K, by the law of Omar and Reggiani (1987). */
function axisSpeed(
  model: Adl,
  carrier: CarrierKind,
  { mu0, beta, e0, muN }: AxisVelocity,
  kelvin: number,
): Speed {
  const { reference = kelvin, [carrier]: law = { power: 0, theta: 1 } } = model.temperatureScaling ?? {};
  const scale = (kelvin / reference) ** -law.power;
  const saturation = Math.sqrt(Math.tanh(law.theta / (2 * kelvin)) / Math.tanh(law.theta / (2 * reference)));
  const knee = (e0 * saturation) / scale;
  return (field) => {
    const perCm = 10 * Math.min(field, CRYSTALS[model.material].strongestField);
    return 1e-8 * scale * perCm * (mu0 / (1 + (perCm / knee) ** beta) ** (1 / beta) - muN);
  };
}

function holeLaw(speed100: Speed, speed111: Speed, polynomial: readonly number[]): VelocityLaw {
  const coefficients = (field: number): number[] => {
    const mobility = speed100(field) / field;
    const x = 1 - speed111(field) / speed100(field);
    const lambda = 0.75 * x;
    const omega = polynomial.reduceRight((sum, coefficient) => x * (sum + coefficient), 0);
    return [1 - 2 * lambda, 2 * lambda + 4 * omega, 0, -4 * omega, 0].map((term) => term * mobility);
  };
  return { form: "harmonic", coefficients, speed100 };
}

/**
 * Along a unit field n the speed is A·(P + R·Q). With γ a valley's inverse mass tensor and g = √(nγn),
 * P is the arithmetic mean of g over the valleys, and Q the harmonic mean less P.
 */
function valleyMeans({ axes, masses }: Valleys, n: Vector3): [p: number, q: number] {
  const g = axes.map((axis) => {
    const along = axis[0] * n[0] + axis[1] * n[1] + axis[2] * n[2];
    return Math.sqrt((1 - along ** 2) / masses.transverse + along ** 2 / masses.longitudinal);
  });
  const p = g.reduce((sum, value) => sum + value, 0) / g.length;
  return [p, g.length / g.reduce((sum, value) => sum + 1 / value, 0) - p];
}

/** A and R follow from the speeds along <100> and <111>. */
function sharedValleysLaw(speed100: Speed, speed111: Speed, valleys: Valleys): VelocityLaw {
  const [p100, q100] = valleyMeans(valleys, [1, 0, 0]);
  const [p111, q111] = valleyMeans(valleys, [DIAGONAL, DIAGONAL, DIAGONAL]);
  const determinant = p100 * q111 - p111 * q100;
  const coefficients = (field: number): number[] => {
    const [v100, v111] = [speed100(field), speed111(field)];
    // With equal masses the valleys are round, and no repopulation can make the two speeds differ.
    if (Math.abs(determinant) < 1e-9) return [-v100 / (p100 * field), 0];
    const amplitude = (v100 * q111 - v111 * q100) / determinant;
    return [-amplitude / field, (p100 * v111 - p111 * v100) / (determinant * amplitude)];
  };
  return { form: "sharedValleys", coefficients, speed100, valleys };
}

function separateValleysLaw(
  speed100: Speed,
  { eta0, b, referenceField }: Extract<Adl, { kind: "adl2016" }>["scattering"],
  valleys: Valleys,
): VelocityLaw {
  const gamma = Math.sqrt((2 / valleys.masses.transverse + 1 / valleys.masses.longitudinal) / 3);
  const coefficients = (field: number): number[] => {
    // The base is in V/m, as in SolidStateDetectors.jl; the unit does not cancel.
    const scattering = (1000 * field) ** (eta0 + b * Math.log((10 * field) / referenceField));
    return [-speed100(field / gamma) / (gamma * field), 1 / scattering];
  };
  return { form: "separateValleys", coefficients, speed100, valleys };
}

export function adlLaw(model: Adl, carrier: CarrierKind, temperature: number): VelocityLaw {
  const along = (axis: AxisVelocity): Speed => axisSpeed(model, carrier, axis, temperature);
  const { valleyAxes, omega } = CRYSTALS[model.material];
  if (carrier === "hole") return holeLaw(along(model.h100), along(model.h111), omega);
  const valleys = { axes: valleyAxes, masses: model.masses };
  return model.kind === "adl"
    ? sharedValleysLaw(along(model.e100), along(model.e111), valleys)
    : separateValleysLaw(along(model.e100), model.scattering, valleys);
}
