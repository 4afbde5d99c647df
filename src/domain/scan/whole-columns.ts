import type { Lens } from '../layers/lens.js';
import type { Bulk, Changes } from '../snapshot/snapshot.js';
import type { Work } from '../work.js';
import { widened } from './numbering.js';
import { type Rows, rowsBelow } from './rows.js';
import type { ValueTable, Whole } from './value-tables.js';

/** A source whose code for a row follows from that row's stored attributes alone. */
export interface Patchable {
  readonly table: ValueTable;
  readonly extent: number;
  /** The codes at every mark above it are the same. */
  newest(): number;
  /** Those whose code may differ from the one that they `had`. */
  changedRows(changes: Changes, had?: Int32Array): Rows;
  gather(rows: Int32Array): Work<Int32Array>;
}

/**
 * Keeps the codes of all rows for the sources that large scans read: once near the present, and once
 * in the past. Another position is the nearer of them, with the rows that differ read again.
 */
export class WholeColumns {
  private readonly changes = new Map<number, Changes>();
  private readonly keys: readonly string[];

  constructor(
    private readonly lens: Lens,
    private readonly bulk: Bulk,
  ) {
    const layers = lens.layers.join();
    this.keys = (bulk.isRecent ? ['now', 'past'] : ['past', 'now']).map((at) => `${at} ${layers}`);
  }

  /** By row, and shared. Undefined where it is quicker to read just the `wanted` number of rows. */
  *of(source: Patchable, wanted: number): Work<Int32Array | undefined> {
    const { table } = source;
    const { rowCount } = this.lens.snapshot;
    const { mark } = this.bulk;
    if (source.extent * 16 < rowCount) return undefined;
    const known = this.known(table);
    const same = known.find((whole) => this.isSame(whole, source.newest()))?.arrays[0];
    if (same && same.length >= rowCount) return same.subarray(0, rowCount);
    const distanceOf = (whole: Whole) => Math.abs(whole.mark - mark);
    const [nearest] = known.sort((a, b) => distanceOf(a) - distanceOf(b));
    if (wanted * 64 < rowCount || !table.hasRoomFor(4 * rowCount)) return undefined;
    let codes: Int32Array;
    if (nearest && distanceOf(nearest) <= Math.min(Math.max(64, rowCount / 4), 4 * wanted)) {
      codes = yield* this.patched(source, nearest);
    } else {
      if ((table.missed += wanted) * 4 < rowCount) return undefined;
      table.missed = 0;
      codes = yield* source.gather(rowsBelow(rowCount));
    }
    this.keep(table, [codes]);
    return codes;
  }

  /** What was kept for a table, if nothing that it depends on has changed since. */
  unchanged(table: ValueTable, newest: number): Whole | undefined {
    return this.known(table).find((whole) => this.isSame(whole, newest));
  }

  keep(table: ValueTable, arrays: readonly Int32Array[]): void {
    const { mark, purges } = this.bulk;
    table.keepWhole(this.keys[0] as string, { mark, purges, arrays });
  }

  private known({ wholes }: ValueTable): Whole[] {
    if (wholes.size === 0) return [];
    const all = this.keys.flatMap((key) => wholes.get(key) ?? []);
    return all.filter(({ purges }) => purges === this.bulk.purges);
  }

  private isSame({ mark }: Whole, newest: number): boolean {
    return mark === this.bulk.mark || newest < Math.min(mark, this.bulk.mark);
  }

  private *patched(source: Patchable, { mark, arrays }: Whole): Work<Int32Array> {
    const { rowCount } = this.lens.snapshot;
    if (!this.changes.has(mark)) this.changes.set(mark, yield* this.bulk.changesSince(mark));
    const had = arrays[0] as Int32Array;
    const rows = source.changedRows(this.changes.get(mark) as Changes, had);
    if (rows.length === 0 && had.length >= rowCount) return had.subarray(0, rowCount);
    const fresh = yield* source.gather(rows);
    // Other scans may be reading the old array.
    const codes = had.length >= rowCount ? had.slice(0, rowCount) : widened(had, rowCount);
    for (let place = 0; place < rows.length; place++)
      codes[rows[place] as number] = fresh[place] as number;
    return codes;
  }
}
