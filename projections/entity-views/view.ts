import { GeneratorFailure } from '../../src/domain/generators/program.js';
import type { Lens } from '../../src/domain/layers/lens.js';
import { ensure } from '../../src/domain/maps.js';
import { bytesOfValue, shortValueBytes } from '../../src/domain/memory.js';
import type { MemoKey } from '../../src/domain/scan/memo-key.js';
import type { Row } from '../../src/domain/snapshot/snapshot.js';
import type { Value } from '../../src/domain/values/value.js';
import { grown } from '../history/int-table.js';

const UNKNOWN = Symbol('unknown');
const pageBits = 12;
const pageSize = 1 << pageBits;
const pageBytes = pageSize * 8;
/** How much a view takes before it asks again whether the node has room. */
const bytesPerAsking = 256 * 1024;

interface Column {
  readonly isGenerated: boolean;
  readonly pages: (unknown[] | undefined)[];
}

/** Short stored values belong to the timeline. Long ones, and what a generator makes, do not. */
function retainedBy({ isGenerated }: Column, value: unknown): number {
  if (typeof value !== 'string' && (typeof value !== 'object' || value === null)) return 0;
  const bytes =
    value instanceof GeneratorFailure
      ? 64 + bytesOfValue(value.message)
      : bytesOfValue(value as Value);
  return isGenerated || bytes > shortValueBytes ? bytes : 0;
}

/**
 * What is known about each row of one layerset under one model: which traits it has, and its merged
 * and generated values. Each is worked out on first use, and forgotten when the row changes. So it
 * holds for every position from the row's last change on, and a slow reader needs no copy.
 */
export class View {
  /** The oldest position that it can serve. */
  readonly since: number;
  position: number;
  bytes = 0;
  /** Once it has been refused memory, it takes no more. */
  isFull = false;
  private granted = 0;
  private changedAt: Int32Array = new Int32Array(0);
  private readonly columns = new Map<string, Column>();

  constructor(
    position: number,
    private readonly maxBytes: number,
    private readonly mayTake: (bytes: number) => boolean = () => true,
  ) {
    this.since = this.position = position;
  }

  /** Moves on to the lens's position, forgetting what the changes since have touched. */
  advance(lens: Lens, touched: Iterable<Row>): Set<Row> {
    const { position, rowCount } = lens.snapshot;
    if (this.changedAt.length < rowCount)
      this.changedAt = grown(this.changedAt, Math.ceil(rowCount * 1.25));
    const rows = lens.runs.withDependants(touched);
    for (const row of rows) {
      this.changedAt[row] = position;
      for (const column of this.columns.values()) {
        const page = column.pages[row >> pageBits];
        if (!page) continue;
        this.bytes -= retainedBy(column, page[row & (pageSize - 1)]);
        page[row & (pageSize - 1)] = UNKNOWN;
      }
    }
    this.position = position;
    return rows;
  }

  remember<T>(position: number, { kind, id }: MemoKey, compute: (row: Row) => T): (row: Row) => T {
    const key = `${kind} ${id}`;
    if (this.isFull && !this.columns.has(key)) return compute;
    const fresh = (): Column => ({ isGenerated: kind === 'generator', pages: [] });
    const column = ensure(this.columns, key, fresh);
    const { pages } = column;
    return (row) => {
      if (position < this.position && (this.changedAt[row] ?? 0) > position) return compute(row);
      const page = pages[row >> pageBits] ?? this.addPage(column, row >> pageBits);
      if (!page) return compute(row);
      const known = page[row & (pageSize - 1)];
      if (known !== UNKNOWN) return known as T;
      const value = compute(row);
      // In a full view even a short text may be one that a generator made, and nobody paid for.
      const isFree = typeof value !== 'string' && typeof value !== 'object';
      if (isFree || this.charge(retainedBy(column, value))) page[row & (pageSize - 1)] = value;
      return value;
    };
  }

  /** Frees its memory even though lenses still hold it. They work everything out from then on. */
  drop(): void {
    for (const { pages } of this.columns.values()) pages.length = 0;
    this.bytes = 0;
    this.isFull = true;
  }

  private charge(bytes: number): boolean {
    if (this.isFull) return false;
    const total = this.bytes + bytes;
    if (total > this.granted) {
      this.isFull = total > this.maxBytes || !this.mayTake(bytes + bytesPerAsking);
      if (this.isFull) return false;
      this.granted = Math.min(this.maxBytes, total + bytesPerAsking);
    }
    this.bytes = total;
    return true;
  }

  private addPage({ pages }: Column, index: number): unknown[] | undefined {
    if (!this.charge(pageBytes)) return undefined;
    while (pages.length < index) pages.push(undefined);
    return (pages[index] = new Array<unknown>(pageSize).fill(UNKNOWN));
  }
}
