import { type Command, InvalidArgumentError, Option } from "commander";
import { type Assembly, isAssembly } from "../../assembly/assembly.js";
import { isAssemblyField } from "../../field/any-field.js";
import type { Detector } from "../../geometry/detector.js";
import { loadAnyDetector } from "../../jobs/detector/load-detector.js";
import { parseColour } from "../../plot/colours.js";
import { type ProfileOptions, plotProfile } from "../../plot/section/profile.js";
import { QUANTITIES } from "../../plot/section/quantities.js";
import { type PartOptions, STYLES, type Style } from "../../plot/solid/parts.js";
import { plotSolid, type SolidOptions } from "../../plot/solid/solid.js";
import {
  type AnyFieldFlags,
  anyFieldFromFlags,
  isSavedField,
  withAnyFieldOptions,
} from "../field-options.js";
import {
  crystalOption,
  deadLayerOption,
  numberIn,
  numberList,
  seedOption,
  symmetricOption,
  withExamples,
} from "../options.js";
import { terminal } from "../terminal.js";
import {
  addOptions,
  colourOptions,
  contoursOption,
  detectorKind,
  logOption,
  names,
  numberOption,
  rangeOptions,
  sectionOptions,
  withFigureAction,
} from "./figure-options.js";

interface ShapeFlags {
  readonly crystal?: string;
  readonly symmetric?: boolean;
}

async function loadShape(spec: string, { crystal, symmetric }: ShapeFlags): Promise<Detector | Assembly> {
  if (!isSavedField(spec, { crystal }))
    return loadAnyDetector(spec, { crystal: crystal ?? false, symmetric, ...terminal });
  const { detector } = await anyFieldFromFlags(spec, {});
  return symmetric && !isAssembly(detector) ? { ...detector, cut: undefined } : detector;
}

function defineProfile(plot: Command): void {
  const command = detectorKind(
    plot,
    "profile",
    "the r-z profile, with surface types, dead layer and dimensions",
    "shape",
  );
  addOptions(command, "Options:", [
    crystalOption(),
    deadLayerOption(),
    symmetricOption(),
    ...sectionOptions(),
    new Option("--no-surfaces", "one plain outline"),
    new Option("--no-dimensions", "leave out the dimensions"),
  ]);
  withFigureAction<ProfileOptions & ShapeFlags>(command, rangeOptions(), async (spec, flags) =>
    plotProfile(await loadShape(spec, flags), { ...flags, dimensions: flags.dimensions && undefined }),
  );
  withExamples(
    command,
    "hpge plot profile example:icpc -o profile.svg",
    "hpge plot profile V99000A.yaml --half --no-surfaces --dead-layer 0 --units cm -o plain.png",
  );
}

function parsePart(text: string, earlier: Record<string, PartOptions> = {}): Record<string, PartOptions> {
  const [, name, settings] = /^\s*([^=]*[^=\s])\s*=(.+)$/.exec(text) ?? [];
  if (!name)
    throw new InvalidArgumentError(
      "Give a part and its style, colour or opacity, as nplus=wireframe,#0072b2,0.5.",
    );
  const setting = (word: string): PartOptions => {
    if (word.startsWith("#")) return { colour: `rgb(${parseColour(word)})` };
    return /^[\d.+-]/.test(word)
      ? { opacity: numberIn({ min: 0, max: 1 })(word) }
      : { style: word.toLowerCase() as Style };
  };
  const part = name.toLowerCase();
  return { ...earlier, [part]: Object.assign({ ...earlier[part] }, ...names(settings).map(setting)) };
}

function defineSolid(plot: Command): void {
  const command = detectorKind(plot, "3d", "the detector in three dimensions", "shape");
  addOptions(command, "Scene:", [
    new Option("--style <name>", "of all parts (default: solid)").choices(STYLES),
    new Option(
      "--part <name=settings>",
      "style, #colour or opacity of crystal, pplus, nplus, passive, can or holder; in a config: crystal, contacts, passives, contact3, passive1 or a name; may be repeated",
    ).argParser(parsePart),
    numberOption("--opacity <0..1>", "of the crystal and its surfaces (default: 1)", { min: 0, max: 1 }),
    numberOption("--opening <deg>", "cut a wedge away, clockwise from x", { min: 0, max: 359 }),
    numberOption("--segments <n>", "straight pieces in a circle (default: 120; 36 in a mesh)", {
      min: 3,
      max: 720,
      whole: true,
    }),
    numberOption("--vertical-lines <n>", "lines around the axis (default: 24 in a wireframe)", {
      min: 0,
      whole: true,
    }),
    numberOption("--density <n>", "sample points a mm² (default: 8000 in all)", { above: 0 }),
    seedOption(),
    symmetricOption(),
  ]);
  addOptions(command, "Camera:", [
    numberOption("--azimuth <deg>", "of the eye, from x towards y (default: -50)"),
    numberOption("--elevation <deg>", "of the eye; below 0 it sees the p+ face (default: -20)", {
      min: -90,
      max: 90,
    }),
    numberOption("--zoom <factor>", "magnification of the view (default: 1)", { min: 0.1, max: 20 }),
    new Option("--look-at <x,y,z>", "the point in the middle, in mm").argParser(numberList([3])),
    new Option("--no-axes", "leave out the axes"),
  ]);
  const quantity = new Option(
    "--quantity <name>",
    "solve the field, and show this on the faces of the opening",
  )
    .choices(QUANTITIES)
    .implies({ opening: 90 });
  const contact = new Option(
    "--contact <name>",
    "whose weighting potential, by id or name (default: the first)",
  );
  addOptions(command, "Field:", [quantity, contact, ...colourOptions(), logOption(), contoursOption()]);
  withAnyFieldOptions(command.optionsGroup("Field:"));
  withFigureAction<SolidOptions & ShapeFlags & AnyFieldFlags & { part?: SolidOptions["parts"] }>(
    command,
    [],
    async (spec, flags) => {
      const field = flags.quantity && (await anyFieldFromFlags(spec, flags));
      const detector =
        field && flags.symmetric && !isAssemblyField(field)
          ? { ...field.detector, cut: undefined }
          : (field?.detector ?? (await loadShape(spec, flags)));
      return plotSolid(detector, { ...flags, field, parts: flags.part, holders: flags.holder });
    },
  );
  withExamples(
    command,
    "hpge plot 3d example:icpc --opening 90 --elevation 20 -o cutaway.png",
    "hpge plot 3d example:coax --part nplus=wireframe --part pplus=#d55e00,0.8 -o contacts.svg",
    "hpge plot 3d example:bege --can 45,-12,40 --quantity potential -o can.png",
    "hpge plot 3d example:segmented --part contact2=hidden --part support=#009e73,1 -o segments.png",
  );
}

export function defineGeometryKinds(plot: Command): void {
  defineProfile(plot);
  defineSolid(plot);
}
