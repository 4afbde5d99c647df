import { type CodedColumn, type Row, blockRows } from '../snapshot/snapshot.js';
import { unmasked } from '../values/compare.js';
import type { Value } from '../values/value.js';
import type { Lens } from './lens.js';

interface Gathered {
  readonly column: CodedColumn;
  readonly codes: Int32Array;
  filling: number;
}

/** A generator may take milliseconds a row, and a block is worked through without a pause. */
const generatedBlockRows = 64;

/** Rows that are read together, one attribute at a time, which is several times as fast as row by row. */
export class Block {
  readonly capacity: number;
  readonly rows: Int32Array;
  count = 0;
  private filling = 0;
  private readonly gathered = new Map<string, Gathered | null>();
  private readonly fresh: Int32Array[] = [];

  /** `rowsInAll` keeps a block for a few rows small. */
  constructor(
    readonly lens: Lens,
    rowsInAll: number,
  ) {
    this.capacity = Math.min(
      rowsInAll,
      lens.plan.stages.length > 0 ? generatedBlockRows : blockRows,
    );
    this.rows = new Int32Array(this.capacity);
  }

  /** Takes as many rows as fit, from `start` on: those of the list, or without one of the snapshot. */
  fill(start: number, rows?: readonly Row[]): void {
    const count = Math.min(this.capacity, (rows?.length ?? this.lens.snapshot.rowCount) - start);
    if (rows)
      for (let place = 0; place < count; place++) this.rows[place] = rows[start + place] as Row;
    else for (let place = 0; place < count; place++) this.rows[place] = start + place;
    this.keep(count);
  }

  /** Says that the first `count` of `rows` are now the block. */
  keep(count: number): void {
    this.count = count;
    this.filling++;
    this.fresh.length = 0;
  }

  /** The codes of a merged attribute, by place. Null if it can only be read row by row. */
  gather(name: string): Gathered | null {
    let gathered = this.gathered.get(name);
    if (gathered === undefined) {
      const column = this.lens.coded(name);
      gathered = column ? { column, codes: new Int32Array(this.capacity), filling: -1 } : null;
      this.gathered.set(name, gathered);
    }
    if (gathered && gathered.filling !== this.filling) {
      gathered.column.gather(this.rows, this.count, gathered.codes);
      gathered.filling = this.filling;
      this.fresh.push(gathered.codes);
    }
    return gathered;
  }

  /** True if what has been gathered shows that the row has a stored attribute. */
  showsAttribute(place: number): boolean {
    for (const codes of this.fresh) if (codes[place] !== 0) return true;
    return false;
  }
}

export const valueOfCode = (column: CodedColumn, code: number): Value | undefined =>
  unmasked(column.decode(code));

const slots = 512;

/** Works something out once for each value that repeats. A newer code takes the slot of an older one. */
export class ByCode<T> {
  private readonly codes = new Int32Array(slots);
  private readonly results: T[];

  constructor(
    private readonly column: CodedColumn,
    private readonly compute: (value: Value | undefined) => T,
  ) {
    this.results = new Array<T>(slots).fill(compute(undefined));
  }

  get(code: number): T {
    const slot = code & (slots - 1);
    if (this.codes[slot] !== code) {
      this.results[slot] = this.compute(valueOfCode(this.column, code));
      this.codes[slot] = code;
    }
    return this.results[slot] as T;
  }
}
