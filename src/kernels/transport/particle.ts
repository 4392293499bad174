import { Material } from "./material";
import { uniform } from "./random";
import { bodyAt, bodyCount, medium, world } from "./scene";

/** keV. */
export const ELECTRON_MASS: f64 = 510.99895;
/** The index of the space between the bodies. */
const MEDIUM = -1;

/** Particles lie on a stack: each is followed to its end before its parent goes on. */
@unmanaged
export class Particle {
  x: f64;
  y: f64;
  z: f64;
  /** The direction, a unit vector. */
  u: f64;
  v: f64;
  w: f64;
  /** Kinetic, in keV. */
  energy: f64;
  /** No boundary is nearer than this many mm. */
  clearance: f64;
  body: i32;
  /** Null in a vacuum. */
  material: Material | null;

  /** A new particle at the same place, with the same direction. It lasts until the next call. */
  @inline secondary(energy: f64): Particle {
    const child = changetype<Particle>(changetype<usize>(this) + offsetof<Particle>());
    child.x = this.x;
    child.y = this.y;
    child.z = this.z;
    child.u = this.u;
    child.v = this.v;
    child.w = this.w;
    child.energy = energy;
    child.clearance = this.clearance;
    child.body = this.body;
    child.material = this.material;
    return child;
  }

  /** Finds the body, its material and the clearance. */
  locate(): void {
    let clearance = Infinity;
    for (let index = 0; index < bodyCount; index++) {
      const body = bodyAt(index);
      // Far from a body its bounds are a good enough measure of the distance, and much cheaper. The factor 0.1
      // changes only the speed: 0.05 and 0.2 take the same time within 10 %.
      const apart = body.distanceFrom(this.x, this.y, this.z);
      const depth = apart > 0.1 * body.radius ? -apart : body.shape.depthAt(this.x, this.y, this.z);
      clearance = min(clearance, abs(depth));
      if (depth < 0) continue;
      this.body = index;
      this.material = body.material;
      this.clearance = clearance;
      return;
    }
    this.body = MEDIUM;
    this.material = medium;
    this.clearance = clearance;
  }

  /** Goes straight on. The body is looked up only if a boundary may have been crossed. */
  @inline move(distance: f64): void {
    this.x += distance * this.u;
    this.y += distance * this.v;
    this.z += distance * this.w;
    this.clearance -= distance;
    if (this.clearance <= 0) this.locate();
  }

  /** In a vacuum, how far the particle can surely fly without meeting a body: infinite if it has left them all. */
  freeFlight(): f64 {
    return max(this.clearance, world.entryOf(this.x, this.y, this.z, this.u, this.v, this.w));
  }

  /** mm along its direction until no body lies ahead. */
  distanceToExit(): f64 {
    return world.exitOf(this.x, this.y, this.z, this.u, this.v, this.w);
  }

  /** Turns by a polar angle, at a random azimuth. */
  deflect(cosine: f64): void {
    // The azimuth is twice that of a random point in the unit disc, which needs no sine (von Neumann).
    let a: f64;
    let b: f64;
    do {
      a = 2 * uniform() - 1;
      b = 2 * uniform() - 1;
    } while (a * a + b * b > 1);
    const scale = sqrt(max<f64>(0, 1 - cosine * cosine)) / (a * a + b * b);
    const first = scale * (a * a - b * b);
    const second = scale * 2 * a * b;
    // The two axes across the direction are those of Duff and others (2017).
    const u = this.u;
    const v = this.v;
    const w = this.w;
    const side = copysign<f64>(1, w);
    const k = -1 / (side + w);
    this.u = cosine * u + first * (1 + side * u * u * k) + second * u * v * k;
    this.v = cosine * v + first * side * u * v * k + second * (side + v * v * k);
    this.w = cosine * w - first * side * u - second * v;
  }

  @inline scatterIsotropically(): void {
    this.deflect(2 * uniform() - 1);
  }

  /** Points along a vector of any length but 0. */
  aim(u: f64, v: f64, w: f64): void {
    const scale = 1 / sqrt(u * u + v * v + w * w);
    this.u = scale * u;
    this.v = scale * v;
    this.w = scale * w;
  }
}

/** Each generation has less energy than the last, and 10 MeV last for fewer than 100 of them. */
const MOST_GENERATIONS = 512;

export const primary = changetype<Particle>(memory.data(MOST_GENERATIONS * offsetof<Particle>()));
