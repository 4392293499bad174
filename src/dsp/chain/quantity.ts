import { HpgeError } from "../../core/errors.js";

type Powers = Readonly<Record<string, number>>;

interface Unit {
  readonly scale: number;
  readonly dimension: "time" | "energy" | "voltage" | "length";
  readonly power: number;
}

const PREFIXES = { p: 1e-12, n: 1e-9, µ: 1e-6, m: 1e-3, c: 1e-2, "": 1, k: 1e3, M: 1e6, G: 1e9 };

function family(
  base: string,
  prefixes: (keyof typeof PREFIXES)[],
  unit: Omit<Unit, "scale">,
): [string, Unit][] {
  return prefixes.map((prefix) => [prefix + base, { ...unit, scale: PREFIXES[prefix] }]);
}

const UNITS = new Map([
  ...family("s", ["p", "n", "µ", "m", ""], { dimension: "time", power: 1 }),
  ...family("Hz", ["", "k", "M", "G"], { dimension: "time", power: -1 }),
  ...family("eV", ["", "k", "M"], { dimension: "energy", power: 1 }),
  ...family("V", ["m", "", "k"], { dimension: "voltage", power: 1 }),
  ...family("m", ["m", "c", ""], { dimension: "length", power: 1 }),
]);

const SPELLINGS = new Map(
  Object.entries({
    ...{ nanosecond: "ns", microsecond: "µs", millisecond: "ms", second: "s" },
    ...{ us: "µs", μs: "µs", nsec: "ns", usec: "µs", msec: "ms", sec: "s" },
    ...{ hertz: "Hz", kilohertz: "kHz", megahertz: "MHz", gigahertz: "GHz" },
  }),
);

function combined(left: Powers, right: Powers, sign: number): Powers {
  const powers = { ...left };
  for (const [symbol, power] of Object.entries(right)) {
    powers[symbol] = (powers[symbol] ?? 0) + sign * power;
    if (powers[symbol] === 0) delete powers[symbol];
  }
  return powers;
}

/**
 * A constant, with or without a unit. It keeps the units it was written in and converts as Pint does, which
 * makes 1 µs / 1 ns 999.9999999999999: published chains round ties such as 4.8 µs / 128 ns by that error.
 */
export class Quantity {
  constructor(
    readonly magnitude: number,
    readonly powers: Powers = {},
    /** It is an integer by type, not only by value. */
    readonly whole: boolean = false,
  ) {}

  /** One of the named unit, if that is known. */
  static unit(name: string | null | undefined): Quantity | undefined {
    if (name?.startsWith("1/")) {
      const inverse = Quantity.unit(name.slice(2, 20));
      return inverse && PLAIN.times(inverse, -1);
    }
    const symbol = SPELLINGS.get(name?.replace(/(?<=second)s$/, "") ?? "") ?? name ?? "";
    return UNITS.has(symbol) ? new Quantity(1, { [symbol]: 1 }, true) : undefined;
  }

  get #dimensions(): Powers {
    return Object.entries(this.powers).reduce((sum, [symbol, exponent]) => {
      const { dimension, power } = UNITS.get(symbol) as Unit;
      return combined(sum, { [dimension]: power }, exponent);
    }, {});
  }

  get isPlain(): boolean {
    return Object.keys(this.#dimensions).length === 0;
  }

  /** 1 for a time, -1 for a frequency, 0 for a plain number; absent if other dimensions enter. */
  get timePower(): number | undefined {
    const { time = 0, ...others } = this.#dimensions;
    return Object.keys(others).length === 0 ? time : undefined;
  }

  /** It is a time or a frequency. */
  get spansAxis(): boolean {
    return Math.abs(this.timePower ?? 0) === 1;
  }

  /** The unit, as Pint writes it. */
  get label(): string {
    const side = (sign: number): string[] =>
      Object.entries(this.powers)
        .filter(([, power]) => sign * power > 0)
        .map(([symbol, power]) => symbol + (["", "²", "³"][sign * power - 1] ?? `^${sign * power}`))
        .sort();
    return [side(1).join("·") || "1", ...side(-1)].join("/");
  }

  withMagnitude(magnitude: number, whole: boolean = false): Quantity {
    return new Quantity(magnitude, this.powers, whole);
  }

  /** The product, or the quotient if `sign` is -1; units that cancel leave a plain number. */
  times(other: Quantity, sign: 1 | -1 = 1): Quantity {
    const magnitude = sign > 0 ? this.magnitude * other.magnitude : this.magnitude / other.magnitude;
    const whole = sign > 0 && this.whole && other.whole;
    const product = new Quantity(magnitude, combined(this.powers, other.powers, sign), whole);
    if (!product.isPlain || Object.keys(product.powers).length === 0) return product;
    return new Quantity(product.magnitudeIn(PLAIN));
  }

  /** The magnitude in the units of `other`. */
  magnitudeIn(other: Quantity): number {
    const ratio = new Quantity(1, combined(this.powers, other.powers, -1));
    if (!ratio.isPlain) throw new HpgeError(`the units of ${this} and ${other} do not match`);
    const factor = Object.entries(ratio.powers).reduce((product, [symbol, power]) => {
      const scale = (UNITS.get(symbol) as Unit).scale ** Math.abs(power);
      return product * (power > 0 ? scale : 1 / scale);
    }, 1);
    return this.magnitude * factor;
  }

  /** How many times `other` fits in. */
  over(other: Quantity): number {
    return this.withMagnitude(this.magnitude / other.magnitude).magnitudeIn(other);
  }

  /** A time in samples, a frequency per sample, a plain number as it is. */
  inSamples(period: Quantity | undefined): number {
    const power = this.timePower;
    if (power === 0) return this.magnitudeIn(PLAIN);
    if (power === undefined) throw new HpgeError(`${this} is neither a number, a time nor a frequency`);
    if (!period) {
      throw new HpgeError(`${this} cannot be turned into samples, since no argument has a time axis`, {
        remedy: "Divide by a waveform's period, as in 2*us/waveform.period.",
      });
    }
    let result: Quantity = this;
    for (let i = 0; i < Math.abs(power); i++)
      result = result.times(period, power * (period.timePower as number) > 0 ? -1 : 1);
    return result.magnitude;
  }

  toString(): string {
    return Object.keys(this.powers).length === 0 ? `${this.magnitude}` : `${this.magnitude} ${this.label}`;
  }
}

const PLAIN = new Quantity(1);
