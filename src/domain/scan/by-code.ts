import type { TraitAttribute } from '../definitions/types.js';
import type { CodedColumn } from '../snapshot/snapshot.js';
import { acceptedValue, acceptsAnyText } from '../traits/constraints.js';
import { unmasked } from '../values/compare.js';
import type { Value } from '../values/value.js';

export const valueOfCode = (column: CodedColumn, code: number): Value | undefined =>
  unmasked(column.decode(code));

const slotMask = 511;

/** Works something out once for each value that repeats. A newer code takes the slot of an older one. */
export class ByCode<T> {
  private readonly codes = new Int32Array(slotMask + 1);
  private readonly results: T[];

  constructor(
    private readonly column: CodedColumn,
    private readonly compute: (value: Value | undefined) => T,
  ) {
    this.results = new Array<T>(slotMask + 1).fill(compute(undefined));
  }

  get(code: number): T {
    const slot = code & slotMask;
    if (this.codes[slot] !== code) {
      this.results[slot] = this.compute(valueOfCode(this.column, code));
      this.codes[slot] = code;
    }
    return this.results[slot] as T;
  }
}

/** The same for a test, in integers only, because it is the innermost loop of every scan. */
export class CachedTest {
  /** Pairs of a code, and 1 if it passes. */
  private readonly slots = new Int32Array(2 * (slotMask + 1));

  constructor(
    private readonly column: CodedColumn,
    private readonly test: (value: Value | undefined) => boolean,
    private readonly passesAnyText = false,
  ) {
    this.slots[1] = test(undefined) ? 1 : 0;
  }

  /** Passes the values that are set, and that fit the trait's attribute if one is given. */
  static accepting(column: CodedColumn, attribute?: TraitAttribute): CachedTest {
    const accepted = acceptedValue(attribute);
    const isAccepted = (value: Value | undefined) => accepted(value) !== undefined;
    return new CachedTest(column, isAccepted, acceptsAnyText(attribute));
  }

  passes(code: number): boolean {
    const at = (code & slotMask) << 1;
    if (this.slots[at] !== code) this.evaluate(code, at);
    return this.slots[at + 1] === 1;
  }

  /** Moves the rows whose codes pass to the front, and gives their number. */
  keepPassing(rows: Int32Array, count: number, codes: Int32Array): number {
    const { slots } = this;
    let kept = 0;
    for (let place = 0; place < count; place++) {
      const code = codes[place] as number;
      const at = (code & slotMask) << 1;
      if (slots[at] !== code) this.evaluate(code, at);
      rows[kept] = rows[place] as number;
      kept = (kept + (slots[at + 1] as number)) | 0;
    }
    return kept;
  }

  private evaluate(code: number, at: number): void {
    const { column } = this;
    const passes =
      (this.passesAnyText && column.isText(code)) || this.test(valueOfCode(column, code));
    this.slots[at] = code;
    this.slots[at + 1] = passes ? 1 : 0;
  }
}
