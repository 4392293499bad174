import type { Kernel } from "../../core/kernel.js";
import type { PairMaterial } from "../constants.js";
import type { ChargeSettings } from "../settings.js";
import { velocityLaw } from "./models.js";
import type { CarrierKind, Valleys, VelocityLaw } from "./velocity-law.js";

const FORMS = { harmonic: 0, sharedValleys: 1, separateValleys: 2 } as const;

// The kernel's table: squared fields from 2^-20 to 2^32 (V/mm)², evenly spaced within each octave.
// A valley feels up to 3.5 times the true field, so that covers 18 kV/mm, which is beyond breakdown.
// With 32 rows an octave the velocities are within 1e-4 of their formulas (tests/signal/velocity.test.ts).
const FIRST_OCTAVE = -20;
const ROWS_PER_OCTAVE = 32;
const ROWS = 52 * ROWS_PER_OCTAVE + 1;
const COLUMNS = 8;

const BOLTZMANN_IN_V_PER_K = 8.617333e-5;
/** e/(4πε₀), in V·mm. */
const COULOMB_OF_ONE_CHARGE = 1.439965e-6;
const LIGHT_IN_MM_PER_NS = 299.792458;
const ELECTRON_MASS_IN_EV = 510999;
/** The conductivity masses of electrons and of holes in germanium, in electron masses. */
const THERMAL_MASSES = [0.12, 0.21] as const;
const NO_VALLEYS: Valleys = { axes: [], masses: { longitudinal: 1, transverse: 1 } };

function tabulate({ coefficients, speed100 }: VelocityLaw): Float32Array {
  const table = new Float32Array(ROWS * COLUMNS);
  let before = { field: 0, speed: 0 };
  for (let row = 0; row < ROWS; row++) {
    const octave = 2 ** (FIRST_OCTAVE + Math.floor(row / ROWS_PER_OCTAVE));
    const field = Math.sqrt(octave * (1 + (row % ROWS_PER_OCTAVE) / ROWS_PER_OCTAVE));
    const speed = speed100(field);
    table.set(coefficients(field), row * COLUMNS);
    table[row * COLUMNS + 6] = speed / field;
    table[row * COLUMNS + 7] = Math.max(0, (speed - before.speed) / (field - before.field));
    before = { field, speed };
  }
  return table;
}

/** Writes a `Carrier` of src/kernels/drift/carrier.ts, and returns its address. */
export function packCarrier(
  kernel: Kernel<unknown>,
  kind: CarrierKind,
  settings: ChargeSettings,
  material: PairMaterial,
  sign: number,
): number {
  const { temperature, trapping } = settings;
  const law = velocityLaw(settings.drift, kind, temperature);
  const thermalVoltage = BOLTZMANN_IN_V_PER_K * temperature;
  const index = kind === "electron" ? 0 : 1;
  const thermalMass = (settings.thermalMasses ?? THERMAL_MASSES)[index];
  const { axes, masses } = law.valleys ?? NO_VALLEYS;
  const lanes = [0, 1, 2, 3];
  const valleys = [
    ...[0, 1, 2].flatMap((component) => lanes.map((lane) => axes[lane]?.[component] ?? 0)),
    ...lanes.map((lane) => (lane < axes.length ? 1 / axes.length : 0)),
  ];
  const table = tabulate(law);
  const record = Float32Array.of(
    ...valleys,
    0,
    0,
    sign,
    settings.surfaceFactor,
    1 / (trapping.lifetimes?.[index] ?? Infinity),
    1 / (trapping.lengths?.[index] ?? Infinity),
    LIGHT_IN_MM_PER_NS * Math.sqrt((3 * thermalVoltage) / (thermalMass * ELECTRON_MASS_IN_EV)),
    settings.diffusion ? thermalVoltage : 0,
    settings.repulsion ? COULOMB_OF_ONE_CHARGE / (material.permittivity * material.pairEnergy) : 0,
    1 / masses.transverse,
    1 / masses.longitudinal - 1 / masses.transverse,
    table[6],
  );
  new Int32Array(record.buffer).set([kernel.copyIn(table), FORMS[law.form]], valleys.length);
  return kernel.copyIn(record);
}
