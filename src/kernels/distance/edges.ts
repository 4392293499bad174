// An edge is seven float64: r and z of its start, their changes to its end, 1/length², the end's z, dr/dz.
export const EDGE_BYTES: usize = 56;
export const R: usize = 0;
export const Z: usize = 8;
export const DR: usize = 16;
export const DZ: usize = 24;
export const INVERSE_SQUARE: usize = 32;
export const END_Z: usize = 40;
export const SLOPE: usize = 48;

/** Points this close to the surface, in mm, are inside. */
export const ON_SURFACE: f64 = 1e-11;
