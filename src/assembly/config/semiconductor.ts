import { boundsOf } from "../../csg/bounds.js";
import { grow } from "../../csg/grow.js";
import type { Solid } from "../../csg/solid.js";
import type { ChargeDensity, ContactBody, LithiumLayer, Semiconductor } from "../assembly.js";
import { chargeDensity, NO_CHARGE } from "../density.js";
import { GERMANIUM, MATERIALS_BY_NAME } from "../materials.js";
import { readImpurities } from "./densities.js";
import { readDrift } from "./drift.js";
import type { Entry } from "./entry.js";
import type { ReadingContext } from "./geometry.js";
import { depthAtDensity, type LithiumProfile } from "./lithium.js";
import { readTrapping } from "./trapping.js";
import { plain } from "./units.js";

/** The keys of a drift model's file, which do nothing directly under `semiconductor`. */
const DRIFT_KEYS = ["model", "phi110", "drift", "temperature_dependence", "mobilities"];

/**
 * 1e9 cm⁻³. Without acceptors there is no junction, so the layer ends where the lithium's density falls to
 * this, the usual net density of detector-grade germanium.
 */
const PURE_GERMANIUM = 10;

function lithiumLayer(profile: LithiumProfile, bulk: number, contacts: readonly ContactBody[]): LithiumLayer {
  const doped = profile.contacts.map((id) => {
    const contact = contacts.find((each) => each.id === plain(id));
    if (contact) return contact;
    throw id.fault(
      `there is no contact ${id.text()}`,
      `Give one of ${contacts.map(({ id }) => id).join(", ")}.`,
    );
  });
  return {
    depth: depthAtDensity(profile, bulk || PURE_GERMANIUM),
    contactIds: doped.map(({ id }) => id),
    surface: { kind: "union", parts: doped.map(({ solid }) => solid) },
  };
}

/** The contacts, with the lithium layer added to those that have one. */
export function withLithiumLayer(
  contacts: readonly ContactBody[],
  { solid: crystal, lithiumLayer: layer }: Semiconductor,
): ContactBody[] {
  return contacts.map((contact) => {
    const grown =
      layer?.contactIds.includes(contact.id) && layer.depth > 0 && grow(contact.solid, layer.depth);
    if (!grown) return contact;
    const inCrystal: Solid = { kind: "intersection", parts: [grown, crystal] };
    return { ...contact, solid: { kind: "union", parts: [contact.solid, inCrystal] } };
  });
}

/** Warns of keys that a file has at the wrong level, as SolidStateDetectors.jl's cryostat example does. */
function checkMisplacedKeys(entry: Entry, { warn }: ReadingContext): void {
  entry.ignore("name", "bulk_type", "contacts");
  const [misplaced] = DRIFT_KEYS.flatMap((key) => entry.optional(key) ?? []);
  const remedy = 'Include it under "charge_drift_model"';
  if (misplaced)
    warn(
      entry.note(`the drift model in ${misplaced.file} is ignored, as in SolidStateDetectors.jl. ${remedy}`),
    );
}

export function readSemiconductor(
  entry: Entry,
  solid: Solid,
  contacts: readonly ContactBody[],
  context: ReadingContext,
): Semiconductor {
  const { units, warn } = context;
  checkMisplacedKeys(entry, context);
  const material = entry.required("material").choice("material", MATERIALS_BY_NAME);
  const given = entry.optional("temperature");
  // SolidStateDetectors.jl's defaults, in K.
  const temperature = given ? units.temperature(given) : material === GERMANIUM ? 77 : 293;
  const density = entry.optional("impurity_density");
  const { bulk: impurity, lithium } = density ? readImpurities(density, units) : { bulk: NO_CHARGE };
  const [x, y, z] = boundsOf(solid).map(([from, to]) => (from + to) / 2);
  const atCentre = (each: ChargeDensity): number => Math.abs(chargeDensity(each)(x, y, z));
  const [driftModel, trappingModel] = [
    entry.optional("charge_drift_model"),
    entry.optional("charge_trapping_model"),
  ];
  const { bulk: trapping, inactive } = trappingModel ? readTrapping(trappingModel, units, temperature) : {};
  const layer = lithium && lithiumLayer(lithium, atCentre(impurity), contacts);
  const layerGeometry = trappingModel?.optional("inactive_layer_geometry");
  if (layerGeometry && layer)
    warn(
      layerGeometry.note(
        `this is ignored: "model_inactive" acts in the lithium layer, ${layer.depth.toFixed(3)} mm deep`,
      ),
    );
  if (trappingModel && inactive && !layer)
    warn(trappingModel.note('"model_inactive" is ignored, since the impurity density has no lithium layer'));
  return {
    ...{ material, solid, impurity, temperature },
    ...(driftModel && readDrift(driftModel, context, { temperature, impurity, atCentre })),
    ...(trapping && { trapping }),
    ...(layer && { lithiumLayer: { ...layer, ...(inactive && { trapping: inactive }) } }),
  };
}
