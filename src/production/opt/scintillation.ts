// Liquid argon's scintillation, with the values of legend-pygeom-optics 0.18 as reboost 1.4 applies them.

/** ns. Hitachi et al., Phys. Rev. B 27 (1983) 5279. */
export const SINGLET_LIFETIME = 5.95;

/** The light that one kind of particle makes. */
export interface Scintillation {
  /** A factor on `opt.photons_per_keV`. */
  readonly yieldFactor: number;
  /** The part of the photons that come from the fast singlet state. */
  readonly singletShare: number;
}

const ELECTRON: Scintillation = { yieldFactor: 0.8, singletShare: 0.23 };
const ALPHA: Scintillation = { yieldFactor: 0.7, singletShare: 1 };
const NUCLEUS: Scintillation = { yieldFactor: 0.3, singletShare: 0.75 };

/** The Particle Data Group's codes. */
export const PDG = {
  electron: 11,
  neutron: 2112,
  proton: 2212,
  deuteron: 1000010020,
  triton: 1000010030,
  alpha: 1000020040,
};
const FIRST_NUCLEUS = 1e9;

/** By PDG code. Protons and neutrons count as nuclei; deuterons, tritons and all other particles as electrons. */
export function scintillationOf(pdgCode: number): Scintillation {
  const code = Math.abs(pdgCode);
  if (code < FIRST_NUCLEUS) return code === PDG.proton || code === PDG.neutron ? NUCLEUS : ELECTRON;
  if (code === PDG.alpha) return ALPHA;
  return code === PDG.deuteron || code === PDG.triton ? ELECTRON : NUCLEUS;
}
