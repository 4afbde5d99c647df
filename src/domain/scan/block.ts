import type { Prefetched } from '../generators/runs.js';
import type { Lens } from '../layers/lens.js';
import { type CodedColumn, type Row, blockRows } from '../snapshot/snapshot.js';
import type { Entry, Value } from '../values/value.js';
import type { Work } from '../work.js';
import { valueOfCode } from './by-code.js';

interface Gathered {
  readonly column: CodedColumn;
  readonly codes: Int32Array;
  filling: number;
}

/** A generator may take milliseconds a row, and a block is worked through without a pause. */
const generatedBlockRows = 64;
/** 48 MB for one stream. Attributes that do not fit are gathered block by block. */
const preloadedCodes = 12_000_000;

/** Rows that are read together, one attribute at a time, which is several times as fast as row by row. */
export class Block implements Prefetched {
  readonly capacity: number;
  readonly rows: Int32Array;
  count = 0;
  private filling = 0;
  private place = 0;
  private readonly columns = new Map<string, Gathered | null>();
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
    let gathered = this.columns.get(name);
    if (gathered === undefined) {
      const column = this.lens.coded(name);
      gathered = column ? { column, codes: new Int32Array(this.capacity), filling: -1 } : null;
      this.columns.set(name, gathered);
    }
    if (gathered && gathered.filling !== this.filling) {
      gathered.column.gather(this.rows, this.count, gathered.codes);
      gathered.filling = this.filling;
      this.fresh.push(gathered.codes);
    }
    return gathered;
  }

  /** The same for an attribute that `lens.coded` gives. */
  gathered(name: string): Gathered {
    const gathered = this.gather(name);
    if (!gathered) throw new Error(`The attribute ${name} has no codes.`);
    return gathered;
  }

  /**
   * For a walk through most rows out of their order. It reads the attributes in row order into one
   * table, so that a row then costs one cache miss, and not one for each attribute and layer.
   */
  *preload(names: readonly string[]): Work<void> {
    const { rowCount } = this.lens.snapshot;
    const columns = [...new Set(names)]
      .flatMap((name) => {
        const column = this.lens.coded(name);
        return column ? { name, column } : [];
      })
      .slice(0, Math.floor(preloadedCodes / rowCount));
    const width = columns.length;
    const table = new Int32Array(rowCount * width);
    const [rows, codes] = [new Int32Array(blockRows), new Int32Array(blockRows)];
    for (let start = 0; start < rowCount; start += blockRows) {
      const count = Math.min(blockRows, rowCount - start);
      for (let place = 0; place < count; place++) rows[place] = start + place;
      columns.forEach(({ column }, index) => {
        column.gather(rows, count, codes);
        for (let place = 0; place < count; place++)
          table[(start + place) * width + index] = codes[place] as number;
      });
      yield;
    }
    columns.forEach(({ name, column }, index) => {
      const loaded = new LoadedColumn(column, table, width, index);
      this.columns.set(name, {
        column: loaded,
        codes: new Int32Array(this.capacity),
        filling: -1,
      });
    });
  }

  /** Visits the rows, while generators take their inputs from what the block gathers. */
  forEach(visit: (row: Row, place: number) => void): void {
    this.lens.runs.prefetched = this;
    try {
      for (this.place = 0; this.place < this.count; this.place++) visit(this.row, this.place);
    } finally {
      this.lens.runs.prefetched = undefined;
    }
  }

  get row(): Row {
    return this.rows[this.place] as Row;
  }

  attribute(name: string): Value | undefined | null {
    const gathered = this.gather(name);
    return gathered && valueOfCode(gathered.column, gathered.codes[this.place] as number);
  }

  showsAttribute(): boolean {
    for (const codes of this.fresh) if (codes[this.place] !== 0) return true;
    return false;
  }
}

class LoadedColumn implements CodedColumn {
  constructor(
    private readonly source: CodedColumn,
    private readonly table: Int32Array,
    private readonly width: number,
    private readonly index: number,
  ) {}

  gather(rows: Int32Array, count: number, codes: Int32Array): void {
    const { table, width, index } = this;
    for (let place = 0; place < count; place++)
      codes[place] = table[(rows[place] as number) * width + index] as number;
  }

  decode(code: number): Entry | undefined {
    return this.source.decode(code);
  }

  isText(code: number): boolean {
    return this.source.isText(code);
  }
}

/** The codes of the given rows, or without them of all. */
export function* codesOf(lens: Lens, column: CodedColumn, rows?: readonly Row[]): Work<Int32Array> {
  const codes = new Int32Array(rows?.length ?? lens.snapshot.rowCount);
  const block = new Block(lens, codes.length);
  for (let start = 0; start < codes.length; start += block.capacity) {
    block.fill(start, rows);
    column.gather(block.rows, block.count, codes.subarray(start));
    yield;
  }
  return codes;
}
