import { HpgeError } from "../../core/errors.js";

/** A value in SI units, with its powers of the metre, second, volt, coulomb, kelvin, mole and radian. */
export interface Quantity {
  readonly value: number;
  readonly powers: readonly number[];
}

const BASE_UNITS = ["m", "s", "V", "C", "K", "mol", "rad"];
const ZERO_CELSIUS = 273.15;
/** A limit on the characters of one number, which also bounds the recursion. */
const LONGEST_TEXT = 100;

function inBaseUnits(value: number, ...units: string[]): Quantity {
  return { value, powers: BASE_UNITS.map((base) => Number(units.includes(base))) };
}

/** C, exact in the SI. */
const ELEMENTARY_CHARGE = 1.602176634e-19;

/** These also take an SI prefix. */
const SI_UNITS = new Map([
  ...BASE_UNITS.map((unit) => [unit, inBaseUnits(1, unit)] as const),
  ["J", inBaseUnits(1, "V", "C")],
  ["eV", inBaseUnits(ELEMENTARY_CHARGE, "V", "C")],
  ["cal", inBaseUnits(4.184, "V", "C")],
]);

const PREFIXES = new Map(
  Object.entries({ f: -15, p: -12, n: -9, μ: -6, µ: -6, u: -6, m: -3, c: -2, d: -1, k: 3, M: 6, G: 9 }),
);

const OTHER_UNITS = new Map(
  Object.entries({
    "°": inBaseUnits(Math.PI / 180, "rad"),
    deg: inBaseUnits(Math.PI / 180, "rad"),
    Kelvin: inBaseUnits(1, "K"),
    minute: inBaseUnits(60, "s"),
    min: inBaseUnits(60, "s"),
    hr: inBaseUnits(3600, "s"),
    d: inBaseUnits(86_400, "s"),
    inch: inBaseUnits(0.0254, "m"),
    mil: inBaseUnits(2.54e-5, "m"),
    ft: inBaseUnits(0.3048, "m"),
    Å: inBaseUnits(1e-10, "m"),
    q: inBaseUnits(ELEMENTARY_CHARGE, "C"),
    π: inBaseUnits(Math.PI),
    pi: inBaseUnits(Math.PI),
  }),
);

const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|[\p{L}°]+|\S/gu;
const CELSIUS = /\s*\*?\s*(°C|Celsius)$/;

function unitNamed(name: string): Quantity {
  const plain = OTHER_UNITS.get(name) ?? SI_UNITS.get(name);
  if (plain) return plain;
  const [exponent, unit] = [PREFIXES.get(name[0]), SI_UNITS.get(name.slice(1))];
  if (exponent !== undefined && unit) return { ...unit, value: unit.value * Number(`1e${exponent}`) };
  throw new HpgeError(`"${name}" is not a known unit`, {
    remedy: "Write a number, or one with a unit such as 5mm, 30°, 1e10cm^-3 or 18minute.",
  });
}

function times(a: Quantity, b: Quantity, power: number = 1): Quantity {
  return {
    value: a.value * b.value ** power,
    powers: a.powers.map((own, index) => own + power * b.powers[index]),
  };
}

/**
 * Reads a number with units as Julia's Unitful does, by recursive descent: `1e7cm^-3`, `38609cm^2/(V*s)`.
 * A factor that follows without a sign binds more tightly than `*` and `/`.
 */
export function parseQuantity(text: string): Quantity {
  const unreadable = (): HpgeError =>
    new HpgeError(`"${text.slice(0, LONGEST_TEXT)}" is not a number`, {
      remedy: "Write it with a decimal point, and any unit after it: 2.5, 2.5mm or 1e10cm^-3.",
    });
  if (text.length > LONGEST_TEXT) throw unreadable();
  if (CELSIUS.test(text)) {
    return inBaseUnits(parseQuantity(text.replace(CELSIUS, "") || "0").value + ZERO_CELSIUS, "K");
  }
  const tokens: string[] = text.replaceAll("\u2212", "-").match(TOKEN) ?? [];
  const take = (token: string): boolean => tokens[0] === token && tokens.shift() !== undefined;
  const sign = (): number => (take("+") || !take("-") ? 1 : -1);

  function atom(): Quantity {
    const token = tokens.shift() ?? "";
    if (/^\.?\d/.test(token)) return inBaseUnits(Number(token));
    if (/^[\p{L}°]/u.test(token)) return unitNamed(token);
    const inner = token === "(" && product();
    if (!inner || !take(")")) throw unreadable();
    return inner;
  }
  function factor(): Quantity {
    const signed = inBaseUnits(sign());
    const base = atom();
    const result = times(signed, base, take("^") ? sign() * atom().value : 1);
    return /^[\p{L}°(]/u.test(tokens[0] ?? "") ? times(result, factor()) : result;
  }
  function product(): Quantity {
    let result = factor();
    for (;;) {
      if (take("*")) result = times(result, factor());
      else if (take("/")) result = times(result, factor(), -1);
      else return result;
    }
  }

  const quantity = product();
  if (tokens.length > 0 || !Number.isFinite(quantity.value)) throw unreadable();
  return quantity;
}

export const isPureNumber = ({ powers }: Quantity): boolean => powers.every((power) => power === 0);

/** A quantity as a multiple of `unit`, or undefined if their dimensions differ. */
export function inUnit(quantity: Quantity, unit: string): number | undefined {
  const ratio = times(quantity, parseQuantity(unit), -1);
  // Rounding to 15 digits undoes the errors of the factors, so that 0.7 cm is exactly 7 mm.
  return isPureNumber(ratio) ? Number(ratio.value.toPrecision(15)) : undefined;
}
