const slotBits = 15;
/** By this many misses it shows whether the inputs repeat. */
const trialMisses = 4096;

/**
 * Results by the codes of their inputs, for a walk through many rows. A generator is a pure
 * function of what it reads, and most attributes have few values.
 */
export class Repeats<T> {
  private readonly inputs: Int32Array;
  private readonly results = new Array<T | undefined>(1 << slotBits).fill(undefined);
  private misses = 0;
  private hits = 0;

  /** `codes` has one array of a block for each input. `isSmall` tells which results to keep. */
  constructor(
    private readonly codes: readonly Int32Array[],
    private readonly isSmall: (result: T) => boolean,
  ) {
    this.inputs = new Int32Array(codes.length << slotBits);
  }

  at(place: number, compute: (place: number) => T): T {
    if (this.misses > trialMisses && this.hits * 16 < this.misses) return compute(place);
    const { codes, inputs } = this;
    let [hash, anySet] = [0, 0];
    for (let index = 0; index < codes.length; index++) {
      const code = (codes[index] as Int32Array)[place] as number;
      hash = Math.imul(hash ^ code, 0x9e3779b1);
      anySet |= code;
    }
    // Without an input, the result also depends on whether the CI holds anything at all.
    if (anySet === 0) return compute(place);
    const slot = hash >>> (32 - slotBits);
    let known = this.results[slot];
    for (let index = 0; index < codes.length; index++) {
      const code = (codes[index] as Int32Array)[place] as number;
      if (inputs[slot * codes.length + index] !== code) known = undefined;
      inputs[slot * codes.length + index] = code;
    }
    if (known !== undefined) {
      this.hits++;
      return known;
    }
    this.misses++;
    const result = compute(place);
    this.results[slot] = this.isSmall(result) ? result : undefined;
    return result;
  }
}
