import type { Entry } from '../../src/domain/values/value.js';

/**
 * Entries by their codes, in a table of a fixed size. A code's place is its lowest bits, so values
 * that were written one after the other lie side by side, and a scan reads them in order.
 */
export class PresentValues {
  private readonly codes: Int32Array;
  private readonly entries: (Entry | undefined)[];
  /** Those whose place was taken. */
  private others?: Map<number, Entry>;

  constructor(count = 0) {
    const size = 2 ** (32 - Math.clz32(count));
    this.codes = new Int32Array(size);
    this.entries = new Array<undefined>(size).fill(undefined);
  }

  get(code: number): Entry | undefined {
    const place = code & (this.codes.length - 1);
    return this.codes[place] === code ? this.entries[place] : this.others?.get(code);
  }

  set(code: number, entry: Entry): void {
    const place = code & (this.codes.length - 1);
    if (this.codes[place] === 0) {
      this.codes[place] = code;
      this.entries[place] = entry;
    } else if (this.codes[place] !== code) (this.others ??= new Map()).set(code, entry);
  }

  delete(code: number): void {
    const place = code & (this.codes.length - 1);
    if (this.codes[place] === code) this.entries[place] = undefined;
    else this.others?.delete(code);
  }

  forEach(visit: (entry: Entry, code: number) => void): void {
    this.entries.forEach((entry, place) => {
      if (entry !== undefined) visit(entry, this.codes[place] as number);
    });
    this.others?.forEach(visit);
  }
}
