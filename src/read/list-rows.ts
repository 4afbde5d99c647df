import type { Criteria } from '../domain/filters/criteria.js';
import type { SortKey } from '../domain/filters/filter.js';
import type { Lens } from '../domain/layers/lens.js';
import { Scan, select } from '../domain/scan/planner.js';
import { type Row, liveRow } from '../domain/snapshot/snapshot.js';
import { cooperate } from '../platform/cooperate.js';
import { type Joined, Listing, defaultLimit, encodeCursor, lazily, resume } from './listing.js';
import type { Read, Reads } from './reads.js';

export interface RowList<T> {
  readonly lens: Lens;
  readonly criteria: Criteria;
  readonly sort: readonly SortKey[];
  /** The request's parameters that decide items and order, to which a cursor is tied. */
  readonly query: unknown;
  readonly item: (row: Row) => T;
  readonly joined?: (rows: readonly Row[], scan: Scan) => Joined | undefined;
}

/** One page of the CIs that meet the criteria. */
export async function listRows<T>(reads: Reads, read: Read, list: RowList<T>): Promise<Listing<T>> {
  const { lens, criteria, sort, query, item } = list;
  const { snapshot } = lens;
  const { cursor, tag } = resume(read, [lens.layers, query]);
  const definitions = reads.definitionsPosition(read);
  const limit = read.limit ?? defaultLimit;
  // If the last CI of the page before was purged since, all that is left to go by is its number.
  const after = cursor?.after === undefined ? undefined : liveRow(snapshot, cursor.after);
  const offset =
    cursor && after === undefined ? Math.max(0, cursor.offset - (cursor.after ? 1 : 0)) : 0;
  const scan = new Scan(lens);
  const { rows, total, skipped } = await cooperate(
    select(lens, criteria, sort, { after, offset, limit }, scan),
    read.signal,
  );
  const [last, end] = [rows.at(-1), skipped + rows.length];
  const { position } = snapshot;
  const next =
    last !== undefined && end < total
      ? encodeCursor({
          position,
          offset: end,
          query: tag(),
          definitions,
          after: snapshot.ciidOf(last),
        })
      : null;
  return new Listing(position, total, lazily(rows, item), next, list.joined?.(rows, scan));
}
