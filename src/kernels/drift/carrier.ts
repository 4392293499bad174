// The drift velocity of electrons or holes, from tables against the field's strength.
import { dot, plusScaled, scaled, spreadSum } from "../shared/vector";
import { enter, fieldAt } from "./medium";

/** Electrons or holes, as `packCarrier` in src/signal/drift/packed-carrier.ts writes them. */
@unmanaged
export class Carrier {
  /** The axes of the conduction band's valleys, one in each lane, and each one's share of the electrons without a field. */
  valleyX: v128;
  valleyY: v128;
  valleyZ: v128;
  valleyShare: v128;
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
  /** 1/mt, and 1/ml − 1/mt, of an electron's valley. */
  transverse: f32;
  anisotropy: f32;
  /** v/E in a weak field, in mm²/(V·ns). */
  mobility: f32;

  /** The drift velocity in a field given in the crystal's axes. */
  @inline velocityIn(field: v128): v128 {
    const squared = dot(field, field);
    return this.form === HARMONIC
      ? Mobility.harmonic(this, field, squared)
      : Mobility.valleys(this, field, squared);
  }

  trappingRate(speed: f32): f32 {
    return this.perTime + this.perLength * sqrt<f32>(speed * speed + this.thermalSpeed * this.thermalSpeed);
  }
}

// The values of `form`, as `FORMS` in src/signal/drift/packed-carrier.ts.
const HARMONIC = 0;
const SHARED_VALLEYS = 1;

// A float's top bits are its logarithm, so they index 32 rows an octave of the squared field.
// The rows reach from 2^-20 to just under 2^32 (V/mm)².
const LEAST_SQUARED: f32 = 1.0 / 1048576;
const MOST_SQUARED: f32 = 4294967040;
const FIRST_ROW = (127 - 20) << 5;

/** The field at the last point that `velocityAt` saw in the crystal. */
export let lastField = f32x4.splat(0);
/** Whether the very last point lay in the crystal. */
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
    const favoured = f32x4.mul(inverse, carrier.valleyShare);
    const excess = f32x4.sub(f32x4.div(favoured, spreadSum(favoured)), carrier.valleyShare);
    const share = plusScaled(carrier.valleyShare, excess, f32x4.extract_lane(c, 1));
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
    const stay = f32x4.mul(v128.shuffle<f32>(front, back, 2, 3, 6, 7), carrier.valleyShare);
    return f32x4.div(f32x4.mul(v128.shuffle<f32>(front, back, 0, 1, 4, 5), stay), spreadSum(stay));
  }

  /** The sum over the valleys of share·mobility·(inverse mass tensor)·E. */
  @inline static valleys(carrier: Carrier, field: v128, squared: f32): v128 {
    const x = f32x4.mul(v128.shuffle<f32>(field, field, 0, 0, 0, 0), carrier.valleyX);
    const y = f32x4.mul(v128.shuffle<f32>(field, field, 1, 1, 1, 1), carrier.valleyY);
    const along = f32x4.add(
      f32x4.add(x, y),
      f32x4.mul(v128.shuffle<f32>(field, field, 2, 2, 2, 2), carrier.valleyZ),
    );
    const isotropic = f32x4.splat(carrier.transverse * squared + 1e-20);
    const valleySquared = plusScaled(isotropic, f32x4.mul(along, along), carrier.anisotropy);
    const weight =
      carrier.form === SHARED_VALLEYS
        ? Mobility.shared(carrier, valleySquared, squared)
        : Mobility.separate(carrier, valleySquared);
    const t = f32x4.mul(weight, scaled(along, carrier.anisotropy));
    const axes = laneSums(
      f32x4.mul(t, carrier.valleyX),
      f32x4.mul(t, carrier.valleyY),
      f32x4.mul(t, carrier.valleyZ),
    );
    return f32x4.add(f32x4.mul(scaled(field, carrier.transverse), spreadSum(weight)), axes);
  }
}

/** The sums of the lanes of x, y and z, as one vector. */
export function laneSums(x: v128, y: v128, z: v128): v128 {
  const none = f32x4.splat(0);
  const xy = f32x4.add(v128.shuffle<f32>(x, y, 0, 4, 1, 5), v128.shuffle<f32>(x, y, 2, 6, 3, 7));
  const z0 = f32x4.add(v128.shuffle<f32>(z, none, 0, 4, 1, 5), v128.shuffle<f32>(z, none, 2, 6, 3, 7));
  return f32x4.add(v128.shuffle<f32>(xy, z0, 0, 1, 4, 5), v128.shuffle<f32>(xy, z0, 2, 3, 6, 7));
}

/** In lanes 2 and 3: v/E and dv/dE along <100>. */
export function mobilities(carrier: Carrier, squared: f32): v128 {
  return Mobility.columns(carrier.table + 16, Mobility.bits(squared));
}

/** The drift velocity at a point, with `extra` added to the field; 0 outside the crystal. */
export function velocityAt(carrier: Carrier, p: v128, extra: v128): v128 {
  inside = enter(p);
  if (!inside) return f32x4.splat(0);
  lastField = f32x4.add(fieldAt(p), extra);
  return carrier.velocityIn(lastField);
}
