import type { Lens } from '../../src/domain/layers/lens.js';
import { ensure } from '../../src/domain/maps.js';
import type { MemoKey } from '../../src/domain/scan/memo-key.js';
import type { Row } from '../../src/domain/snapshot/snapshot.js';
import { grown } from '../history/int-table.js';

const UNKNOWN = Symbol('unknown');
const pageBits = 12;
const pageSize = 1 << pageBits;

type Pages = (unknown[] | undefined)[];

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
  private changedAt: Int32Array = new Int32Array(0);
  private readonly columns = new Map<string, Pages>();

  constructor(
    position: number,
    private readonly maxBytes: number,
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
      for (const pages of this.columns.values()) {
        const page = pages[row >> pageBits];
        if (page) page[row & (pageSize - 1)] = UNKNOWN;
      }
    }
    this.position = position;
    return rows;
  }

  remember<T>(position: number, { kind, id }: MemoKey, compute: (row: Row) => T): (row: Row) => T {
    const key = `${kind} ${id}`;
    if (this.bytes > this.maxBytes && !this.columns.has(key)) return compute;
    const pages = ensure(this.columns, key, (): Pages => []);
    return (row) => {
      if (position < this.position && (this.changedAt[row] ?? 0) > position) return compute(row);
      const page = pages[row >> pageBits] ?? this.addPage(pages, row >> pageBits);
      const known = page[row & (pageSize - 1)];
      if (known !== UNKNOWN) return known as T;
      const value = compute(row);
      // Stored values belong to the timeline. Only what a generator makes takes memory of its own.
      if (kind !== 'generator' || this.charge(value)) page[row & (pageSize - 1)] = value;
      return value;
    };
  }

  private charge(value: unknown): boolean {
    const size = typeof value === 'string' ? value.length : typeof value === 'object' ? 256 : 0;
    if (size === 0) return true;
    this.bytes += size + 16;
    return this.bytes <= this.maxBytes;
  }

  private addPage(pages: Pages, index: number): unknown[] {
    while (pages.length < index) pages.push(undefined);
    this.bytes += pageSize * 8;
    return (pages[index] = new Array<unknown>(pageSize).fill(UNKNOWN));
  }
}
