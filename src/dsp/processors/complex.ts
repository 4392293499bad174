type Operand = Complex | number;

const complex = (value: Operand): Complex => (typeof value === "number" ? new Complex(value) : value);

/** A complex number, for spectra and for designing filters. */
export class Complex {
  constructor(
    readonly re: number,
    readonly im: number = 0,
  ) {}

  static polar(magnitude: number, angle: number): Complex {
    return new Complex(magnitude * Math.cos(angle), magnitude * Math.sin(angle));
  }

  get magnitude(): number {
    return Math.hypot(this.re, this.im);
  }

  get conjugate(): Complex {
    return new Complex(this.re, -this.im);
  }

  get inverse(): Complex {
    return new Complex(1).over(this);
  }

  get root(): Complex {
    return Complex.polar(Math.sqrt(this.magnitude), Math.atan2(this.im, this.re) / 2);
  }

  plus(other: Operand): Complex {
    const { re, im } = complex(other);
    return new Complex(this.re + re, this.im + im);
  }

  minus(other: Operand): Complex {
    return this.plus(complex(other).times(-1));
  }

  times(other: Operand): Complex {
    const { re, im } = complex(other);
    return new Complex(this.re * re - this.im * im, this.re * im + this.im * re);
  }

  over(other: Operand): Complex {
    const divisor = complex(other);
    return this.times(divisor.conjugate).times(1 / (divisor.re ** 2 + divisor.im ** 2));
  }
}
