// A signature has one of 63 bits for each pair of neighbouring characters in a folded text. A text
// can hold another only if it has all of its bits, which rules out most values without reading them.
// What is stored is the bits that a value lacks, with the 64th always set, so zeros mean "not known".

const KNOWN = 1 << 31;

/** Adds the bits of a text to the two numbers at `at`. */
function addBits(text: string, bits: Int32Array, at: number): void {
  let low = 0;
  let high = 0;
  let before = text.charCodeAt(0) | 0;
  for (let index = 1; index < text.length; index++) {
    const char = text.charCodeAt(index);
    const bit = Math.imul((before << 16) | char, 0x9e3779b1) >>> 26;
    low |= ((bit >> 5) ^ 1) << bit;
    high |= (bit >> 5) << bit;
    before = char;
  }
  bits[at] = low;
  bits[at + 1] = high & ~KNOWN;
}

export const isSigned = (signatures: Int32Array, code: number): boolean =>
  signatures[2 * code + 1] !== 0;

export function sign(signatures: Int32Array, code: number, folded: string): void {
  addBits(folded, signatures, 2 * code);
  signatures[2 * code] = ~(signatures[2 * code] as number);
  signatures[2 * code + 1] = ~(signatures[2 * code + 1] as number);
}

/** A folded text that a value must hold. */
export class Needle {
  private readonly low: number;
  private readonly high: number;

  constructor(folded: string) {
    const bits = new Int32Array(2);
    addBits(folded, bits, 0);
    this.low = bits[0] as number;
    this.high = bits[1] as number;
  }

  mayBeIn(signatures: Int32Array, code: number): boolean {
    const lacking =
      ((signatures[2 * code] as number) & this.low) |
      ((signatures[2 * code + 1] as number) & this.high);
    return lacking === 0;
  }

  /** The places of the codes whose values may hold it. */
  placesIn(signatures: Int32Array, codes: Int32Array): Int32Array {
    const places = new Int32Array(codes.length);
    return places.subarray(0, copyPlaces(signatures, codes, this.low, this.high, places));
  }
}

function copyPlaces(
  signatures: Int32Array,
  codes: Int32Array,
  low: number,
  high: number,
  places: Int32Array,
): number {
  let count = 0;
  for (let place = 0; place < codes.length; place++) {
    const at = (codes[place] as number) << 1;
    if ((((signatures[at] as number) & low) | ((signatures[at + 1] as number) & high)) === 0)
      places[count++] = place;
  }
  return count;
}
