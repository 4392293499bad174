import { dot, plusScaled, scaled, spreadSum } from "../shared/vector";
import { radiusOf, seek, triangle } from "./mesh";

/** Electrons or holes, as `packCarrier` in src/signal/drift/packed-carrier.ts writes them. */
@unmanaged
export class Carrier {
  /** Rows of 8 numbers against the squared field; the first 6 depend on `form`. */
  table: usize;
  form: i32;
  /** +1 or −1: the sign with which a rise of the weighting potential counts. */
  sign: f32;
  /** The share of its speed that a carrier keeps on a passivated surface. */
  surfaceFactor: f32;
  /** The rate of trapping is perTime + perLength·sqrt(speed² + thermalSpeed²). */
  perTime: f32;
  perLength: f32;
  thermalSpeed: f32;
  /** kT/e in V, or 0 for no diffusion. */
  thermalVoltage: f32;
  /** The field in V/mm at 1 mm from the charge of 1 keV, or 0 for no repulsion. */
  coulomb: f32;
  /** 1/mt, and (1/ml − 1/mt)/3, of an electron's valley. */
  transverse: f32;
  anisotropy: f32;

  trappingRate(speed: f32): f32 {
    return this.perTime + this.perLength * sqrt<f32>(speed * speed + this.thermalSpeed * this.thermalSpeed);
  }
}

// The values of `form`, as `FORMS` in src/signal/drift/packed-carrier.ts.
const HARMONIC = 0;
const SHARED_VALLEYS = 1;

// A float's top bits are its logarithm, so they index 32 rows an octave of the squared field.
const LEAST_SQUARED: f32 = 1.0 / 1048576;
const MOST_SQUARED: f32 = 268435440;
const FIRST_ROW = (127 - 20) << 5;

/** The squared field at the last point that `slope` saw. */
export let fieldSquared: f32 = 0;
/** Whether that point lay in the crystal. */
export let inside = true;

// biome-ignore lint/complexity/noStaticOnlyClass: only methods can be marked for inlining
class Mobility {
  @inline static bits(squared: f32): i32 {
    return min(
      max(reinterpret<i32>(squared), reinterpret<i32>(LEAST_SQUARED)),
      reinterpret<i32>(MOST_SQUARED),
    );
  }

  /** Four columns of the table, interpolated. */
  @inline static columns(table: usize, bits: i32): v128 {
    const row = table + (((bits >> 18) - FIRST_ROW) << 5);
    const low = v128.load(row);
    return plusScaled(low, f32x4.sub(v128.load(row, 32), low), <f32>(bits & 0x3ffff) * (1.0 / 0x40000));
  }

  /** v = E·(A + B·Σn⁴ + C·Σn⁶ + D·n² + F·n⁴), lane by lane, for the unit field n. */
  @inline static harmonic(carrier: Carrier, field: v128, squared: f32): v128 {
    const bits = Mobility.bits(squared);
    const c = Mobility.columns(carrier.table, bits);
    const f = Mobility.columns(carrier.table + 16, bits);
    const n2 = scaled(f32x4.mul(field, field), 1 / reinterpret<f32>(max(bits, reinterpret<i32>(squared))));
    const n4 = f32x4.mul(n2, n2);
    const b = v128.shuffle<f32>(c, c, 1, 1, 1, 1);
    const sums = spreadSum(f32x4.mul(n4, f32x4.add(b, f32x4.mul(n2, v128.shuffle<f32>(c, c, 2, 2, 2, 2)))));
    const a = f32x4.add(
      v128.shuffle<f32>(c, c, 0, 0, 0, 0),
      f32x4.mul(n2, v128.shuffle<f32>(c, c, 3, 3, 3, 3)),
    );
    return f32x4.mul(
      field,
      f32x4.add(f32x4.add(a, f32x4.mul(n4, v128.shuffle<f32>(f, f, 0, 0, 0, 0))), sums),
    );
  }

  /** Each valley's share of the electrons times its mobility, from tables of the whole field. */
  @inline static shared(carrier: Carrier, valleySquared: v128, squared: f32): v128 {
    const c = Mobility.columns(carrier.table, Mobility.bits(squared));
    const inverse = f32x4.div(f32x4.splat(1), f32x4.sqrt(valleySquared));
    const excess = f32x4.sub(f32x4.div(inverse, spreadSum(inverse)), f32x4.splat(0.25));
    const share = plusScaled(f32x4.splat(0.25), excess, f32x4.extract_lane(c, 1));
    return scaled(f32x4.mul(share, inverse), f32x4.extract_lane(c, 0) * sqrt<f32>(squared));
  }

  /** The same, from tables of the field that each valley feels. */
  @inline static separate(carrier: Carrier, valleySquared: v128): v128 {
    const c0 = Mobility.columns(carrier.table, Mobility.bits(f32x4.extract_lane(valleySquared, 0)));
    const c1 = Mobility.columns(carrier.table, Mobility.bits(f32x4.extract_lane(valleySquared, 1)));
    const c2 = Mobility.columns(carrier.table, Mobility.bits(f32x4.extract_lane(valleySquared, 2)));
    const c3 = Mobility.columns(carrier.table, Mobility.bits(f32x4.extract_lane(valleySquared, 3)));
    const front = v128.shuffle<f32>(c0, c1, 0, 4, 1, 5);
    const back = v128.shuffle<f32>(c2, c3, 0, 4, 1, 5);
    const stay = v128.shuffle<f32>(front, back, 2, 3, 6, 7);
    return f32x4.div(f32x4.mul(v128.shuffle<f32>(front, back, 0, 1, 4, 5), stay), spreadSum(stay));
  }

  /** The four <111> valleys, one in each lane. */
  @inline static valleys(carrier: Carrier, field: v128, squared: f32): v128 {
    const x = f32x4.mul(v128.shuffle<f32>(field, field, 0, 0, 0, 0), f32x4(1, -1, 1, -1));
    const y = f32x4.mul(v128.shuffle<f32>(field, field, 1, 1, 1, 1), f32x4(1, 1, -1, -1));
    const along = f32x4.add(f32x4.add(x, y), v128.shuffle<f32>(field, field, 2, 2, 2, 2));
    const isotropic = f32x4.splat(carrier.transverse * squared + 1e-20);
    const valleySquared = plusScaled(isotropic, f32x4.mul(along, along), carrier.anisotropy);
    const weight =
      carrier.form === SHARED_VALLEYS
        ? Mobility.shared(carrier, valleySquared, squared)
        : Mobility.separate(carrier, valleySquared);
    // Two butterflies sum the lanes with the signs of the valleys' x, y and z.
    const t = f32x4.mul(weight, scaled(along, carrier.anisotropy));
    const u = f32x4.add(
      v128.shuffle<f32>(t, t, 0, 0, 2, 2),
      f32x4.mul(v128.shuffle<f32>(t, t, 1, 1, 3, 3), f32x4(1, -1, 1, -1)),
    );
    const axes = f32x4.add(
      f32x4.mul(v128.shuffle<f32>(u, u, 1, 0, 0, 0), f32x4(1, 1, 1, 0)),
      f32x4.mul(v128.shuffle<f32>(u, u, 3, 2, 2, 2), f32x4(1, -1, 1, 0)),
    );
    return f32x4.add(f32x4.mul(scaled(field, carrier.transverse), spreadSum(weight)), axes);
  }

  @inline static velocity(carrier: Carrier, field: v128, squared: f32): v128 {
    return carrier.form === HARMONIC
      ? Mobility.harmonic(carrier, field, squared)
      : Mobility.valleys(carrier, field, squared);
  }
}

/** The drift velocity in a field given in the crystal's axes. */
export function velocityIn(carrier: Carrier, field: v128): v128 {
  return Mobility.velocity(carrier, field, dot(field, field));
}

/** In lanes 2 and 3: v/E and dv/dE along <100>. */
export function mobilities(carrier: Carrier, squared: f32): v128 {
  return Mobility.columns(carrier.table + 16, Mobility.bits(squared));
}

/** The rates of change of (x, y, z, weighting potential) at a point, with `extra` added to the field. */
export function slope(carrier: Carrier, p: v128, extra: v128): v128 {
  const r = radiusOf(p);
  const z = f32x4.extract_lane(p, 2);
  const outward = v128.shuffle<f32>(scaled(p, 1 / r), f32x4(1, 1, 1, 0), 0, 1, 6, 7);
  inside = seek(r, z);
  if (!inside) return f32x4.splat(0);
  const here = triangle;
  const a = r - here.originR;
  const b = z - here.originZ;
  const alongR = plusScaled(plusScaled(here.byR, here.byRZ, b), here.byRR, a);
  const values = plusScaled(plusScaled(here.constant, plusScaled(here.byZ, here.byZZ, b), b), alongR, a);
  const field = f32x4.add(f32x4.mul(v128.shuffle<f32>(values, values, 0, 0, 1, 1), outward), extra);
  const squared = dot(field, field);
  fieldSquared = squared;
  const velocity = Mobility.velocity(carrier, field, squared);
  const gradient = f32x4.mul(v128.shuffle<f32>(values, values, 2, 2, 3, 3), outward);
  return f32x4.replace_lane(velocity, 3, dot(velocity, gradient));
}
