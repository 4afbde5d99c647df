/** Positions within a range, at one bit each, as a log may have hundreds of millions. */
export class PositionSet implements Iterable<number> {
  size = 0;
  private readonly bits: Uint8Array;

  /** Both ends are included. */
  constructor(
    from: number,
    private readonly to: number,
  ) {
    this.bits = new Uint8Array(Math.max(0, Math.ceil((to - from + 1) / 8)));
  }

  /** Each position only once. */
  add(position: number): void {
    const index = this.to - position;
    this.bits[index >> 3] = (this.bits[index >> 3] as number) | (1 << (index & 7));
    this.size++;
  }

  /** Newest first. */
  *slice(start: number, end: number): IterableIterator<number> {
    const { bits } = this;
    for (let byte = 0, passed = 0; byte < bits.length && passed < end; byte++) {
      for (let rest = bits[byte] as number; rest !== 0 && passed < end; rest &= rest - 1)
        if (passed++ >= start) yield this.to - 8 * byte - (31 - Math.clz32(rest & -rest));
    }
  }

  [Symbol.iterator](): Iterator<number> {
    return this.slice(0, this.size);
  }
}
