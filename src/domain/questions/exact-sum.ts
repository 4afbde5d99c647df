const bits = new DataView(new ArrayBuffer(8));

/**
 * Adds numbers, and takes them away again, without rounding. So the result does not depend on their
 * order, and a trend that has walked to a moment has the sum that a summary of that moment has.
 */
export class ExactSum {
  /** How many numbers it has. */
  count = 0;
  private doubles = 0;
  /** The sum is `small + large / 2^scale`. Most sums need only the first. */
  private small = 0;
  private large = 0n;
  private scale = 0;

  add(number: number | bigint, times: number): void {
    this.count += times;
    if (typeof number === 'bigint') return this.addLarge(number, 0, times);
    if (!Number.isSafeInteger(number)) return this.addDouble(number, times);
    const product = number * times;
    if (Number.isSafeInteger(product) && Number.isSafeInteger(this.small + product))
      this.small += product;
    else this.addLarge(BigInt(number), 0, times);
  }

  /** Exact for whole numbers, and else the nearest double. */
  get total(): number | bigint {
    if (this.large === 0n) return this.small;
    const whole = this.scaled >> BigInt(this.scale);
    if (this.doubles === 0) return Number.isSafeInteger(Number(whole)) ? Number(whole) : whole;
    const nearest = this.dividedBy(1);
    return Number.isFinite(nearest) ? nearest : whole;
  }

  get mean(): number | null {
    if (this.count === 0) return null;
    return this.large === 0n ? this.small / this.count : this.dividedBy(this.count);
  }

  private get scaled(): bigint {
    return this.large + (BigInt(this.small) << BigInt(this.scale));
  }

  private addDouble(number: number, times: number): void {
    bits.setFloat64(0, number);
    const raw = bits.getBigUint64(0);
    const exponent = Number(raw >> 52n) & 0x7ff;
    const mantissa = BigInt.asUintN(52, raw) | (exponent > 0 ? 1n << 52n : 0n);
    this.doubles += times;
    this.addLarge(number < 0 ? -mantissa : mantissa, Math.max(exponent, 1) - 1075, times);
  }

  private addLarge(mantissa: bigint, exponent: number, times: number): void {
    if (-exponent > this.scale) {
      this.large <<= BigInt(-exponent - this.scale);
      this.scale = -exponent;
    }
    this.large += (mantissa * BigInt(times)) << BigInt(exponent + this.scale);
  }

  private dividedBy(count: number): number {
    const { scaled } = this;
    const size = scaled < 0n ? -scaled : scaled;
    // The quotient gets some 100 bits, of which the last tells whether anything was left over.
    const shift = 128 - size.toString(2).length;
    const dividend = shift > 0 ? size << BigInt(shift) : size;
    const divisor = BigInt(count) << BigInt(Math.max(0, -shift));
    const quotient = (dividend / divisor) | (dividend % divisor === 0n ? 0n : 1n);
    const exponent = -shift - this.scale;
    const half = exponent >> 1;
    return Number(scaled < 0n ? -quotient : quotient) * 2 ** half * 2 ** (exponent - half);
  }
}
