import type { DetectorArray } from "../geometry/array-layout.js";
import { abundances, germaniumDensity, MOLAR_MASSES } from "../geometry/germanium.js";
import { addElement, type XmlNode } from "./xml.js";

const GERMANIUM_Z = 32;

/** Vacuum is that of Geant4's G4_Galactic; argon is at its boiling point. Densities are g/cm³. */
export const MEDIA = {
  vacuum: {
    name: "Vacuum",
    state: "gas",
    element: "H",
    Z: 1,
    molarMass: 1.008,
    density: 1e-25,
    kelvin: 2.73,
  },
  argon: {
    name: "LiquidArgon",
    state: "liquid",
    element: "Ar",
    Z: 18,
    molarMass: 39.948,
    density: 1.396,
    kelvin: 87.3,
  },
} as const;

/** Named as `legend-pygeom-hpges` names it, with more digits where three would merge two enrichments. */
export function germaniumName(enrichment?: number): string {
  if (enrichment === undefined) return "NaturalGermanium";
  const short = enrichment.toFixed(3);
  return `EnrichedGermanium${Number(short) === enrichment ? short : enrichment}`;
}

function addGermanium(materials: XmlNode, enrichment?: number): void {
  const name = germaniumName(enrichment);
  const element = addElement(materials, "element", { name: `Element${name}`, formula: "Ge" });
  for (const [massNumber, n] of abundances(enrichment))
    addElement(element, "fraction", { ref: `Ge${massNumber}`, n });
  const material = addElement(materials, "material", { name, state: "solid" });
  addElement(material, "D", { value: germaniumDensity(enrichment), unit: "g/cm3" });
  addElement(material, "fraction", { ref: `Element${name}`, n: 1 });
}

function addMedium(materials: XmlNode, medium: DetectorArray["medium"]): void {
  const { name, state, element: formula, Z, molarMass, density, kelvin } = MEDIA[medium];
  const element = addElement(materials, "element", { name: `Element${name}`, formula, Z });
  addElement(element, "atom", { value: molarMass, unit: "g/mole" });
  const material = addElement(materials, "material", { name, state });
  addElement(material, "T", { value: kelvin, unit: "K" });
  addElement(material, "D", { value: density, unit: "g/cm3" });
  addElement(material, "fraction", { ref: `Element${name}`, n: 1 });
}

export function addMaterials(gdml: XmlNode, { medium, placements }: DetectorArray): void {
  const materials = addElement(gdml, "materials");
  const enrichments = new Set(placements.map(({ detector }) => detector.description.enrichment));
  const massNumbers = new Set(
    [...enrichments].flatMap((enrichment) => abundances(enrichment).map(([n]) => n)),
  );
  for (const N of [...massNumbers].sort()) {
    const isotope = addElement(materials, "isotope", { name: `Ge${N}`, Z: GERMANIUM_Z, N });
    addElement(isotope, "atom", { value: MOLAR_MASSES[N], unit: "g/mole" });
  }
  for (const enrichment of enrichments) addGermanium(materials, enrichment);
  addMedium(materials, medium);
}
