// A signature has one of 127 bits for each pair of neighbouring characters in a folded text. A text
// can hold another only if it has all of its bits, which rules out most values without reading them.
// What is stored is the bits that a value lacks, with the last always set, so zeros mean "not known".
import { searchedText } from '../values/searched-text.js';
import type { Value } from '../values/value.js';

export const signatureWords = 4;
const LAST = 1 << 31;

/** Folds ASCII as it goes. Tells whether the text has nothing else. */
function setBits(text: string, words: Int32Array, at: number): boolean {
  let before = 0;
  let all = 0;
  for (let index = 0; index < text.length; index++) {
    const given = text.charCodeAt(index);
    const char = given >= 65 && given <= 90 ? given + 32 : given;
    const bit = Math.imul((before << 16) | char, 0x9e3779b1 | 0) >>> 25;
    if (index > 0) (words[at + (bit >> 5)] as number) |= 1 << bit;
    before = char;
    all |= char;
  }
  (words[at + 3] as number) &= ~LAST;
  return all < 128;
}

export const isSigned = (signatures: Int32Array, code: number): boolean =>
  signatures[code * signatureWords + 3] !== 0;

export function sign(signatures: Int32Array, code: number, value: Value | undefined): void {
  const at = code * signatureWords;
  // Bits to spare do no harm.
  if (typeof value !== 'string' || !setBits(value, signatures, at))
    setBits(searchedText(value), signatures, at);
  for (let word = at; word < at + signatureWords; word++)
    signatures[word] = ~(signatures[word] as number);
}

/** A folded text that a value must hold. */
export class Needle {
  private readonly bits = new Int32Array(signatureWords);

  constructor(folded: string) {
    setBits(folded, this.bits, 0);
  }

  mayBeIn(signatures: Int32Array, code: number): boolean {
    const { bits } = this;
    const at = code * signatureWords;
    const lacking =
      ((signatures[at] as number) & (bits[0] as number)) |
      ((signatures[at + 1] as number) & (bits[1] as number)) |
      ((signatures[at + 2] as number) & (bits[2] as number)) |
      ((signatures[at + 3] as number) & (bits[3] as number));
    return lacking === 0;
  }

  /** The codes from 1 to before `size` whose values may hold it. Undefined if they are more than `most`. */
  codesIn(signatures: Int32Array, size: number, most: number): number[] | undefined {
    const codes: number[] = [];
    for (let code = 1; (code = next(signatures, code, size, this.bits)) < size; code++)
      if (codes.push(code) > most) return undefined;
    return codes;
  }
}

function next(signatures: Int32Array, start: number, size: number, bits: Int32Array): number {
  const a = bits[0] as number;
  const b = bits[1] as number;
  const c = bits[2] as number;
  const d = bits[3] as number;
  for (let at = start << 2, end = size << 2; at < end; at += 4) {
    const lacking =
      ((signatures[at] as number) & a) |
      ((signatures[at + 1] as number) & b) |
      ((signatures[at + 2] as number) & c) |
      ((signatures[at + 3] as number) & d);
    if (lacking === 0) return at >> 2;
  }
  return size;
}
