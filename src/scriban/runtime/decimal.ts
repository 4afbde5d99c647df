import { fail } from '../errors.js';

const scaleMax = 28;
const unitsMax = 2n ** 96n;

const power = (exponent: number) => 10n ** BigInt(exponent);
export const magnitude = (value: bigint) => (value < 0n ? -value : value);

/** Division that rounds a half to the even neighbour. */
function divideRounding(dividend: bigint, divisor: bigint): bigint {
  const quotient = dividend / divisor;
  const excess = magnitude(2n * (dividend % divisor)) - magnitude(divisor);
  if (excess < 0n || (excess === 0n && quotient % 2n === 0n)) return quotient;
  return quotient + (dividend < 0n === divisor < 0n ? 1n : -1n);
}

/** The .NET decimal, written `1.10m`: `units` divided by ten to the power of `scale`. */
export class Decimal {
  private constructor(
    readonly units: bigint,
    readonly scale: number,
  ) {}

  static of(units: bigint, scale: number): Decimal {
    if (scale < 0) return Decimal.of(units * power(-scale), 0);
    const surplusDigits = String(magnitude(units)).length - scaleMax - 1;
    for (let drop = Math.max(0, scale - scaleMax, surplusDigits); drop <= scale; drop++) {
      const rounded = divideRounding(units, power(drop));
      if (magnitude(rounded) < unitsMax) return new Decimal(rounded, scale - drop);
    }
    return fail('The number is too large for a decimal.');
  }

  static fromDouble(value: number): Decimal {
    if (!Number.isFinite(value)) fail(`${value} is not a decimal.`);
    const [digits = '', exponent] = value.toExponential(14).replace('.', '').split('e');
    return Decimal.of(BigInt(digits), 14 - Number(exponent)).trimmed(0);
  }

  plus(other: Decimal): Decimal {
    const scale = Math.max(this.scale, other.scale);
    return Decimal.of(this.unitsAt(scale) + other.unitsAt(scale), scale);
  }

  negated(): Decimal {
    return new Decimal(-this.units, this.scale);
  }

  times(other: Decimal): Decimal {
    return Decimal.of(this.units * other.units, this.scale + other.scale);
  }

  dividedBy(other: Decimal): Decimal {
    const units = (this.unitsAt(2 * scaleMax) * power(other.scale)) / other.units;
    return Decimal.of(units, 2 * scaleMax).trimmed(Math.max(0, this.scale - other.scale));
  }

  modulo(other: Decimal): Decimal {
    const scale = Math.max(this.scale, other.scale);
    return Decimal.of(this.unitsAt(scale) % other.unitsAt(scale), scale);
  }

  rounded(): Decimal {
    return new Decimal(divideRounding(this.units, power(this.scale)), 0);
  }

  compare(other: Decimal): number {
    return Number(this.unitsAt(scaleMax) - other.unitsAt(scaleMax));
  }

  get value(): number {
    return Number(this.toString());
  }

  toString(): string {
    const digits = String(magnitude(this.units)).padStart(this.scale + 1, '0');
    const point = digits.length - this.scale;
    const fraction = this.scale > 0 ? `.${digits.slice(point)}` : '';
    return `${this.units < 0n ? '-' : ''}${digits.slice(0, point)}${fraction}`;
  }

  private unitsAt(scale: number): bigint {
    return this.units * power(scale - this.scale);
  }

  private trimmed(scaleMin: number): Decimal {
    if (this.scale <= scaleMin || this.units % 10n !== 0n) return this;
    return new Decimal(this.units / 10n, this.scale - 1).trimmed(scaleMin);
  }
}
