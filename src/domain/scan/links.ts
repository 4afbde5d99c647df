import type { RelationPath } from '../filters/filter.js';
import type { Lens } from '../layers/lens.js';
import { limits, requireWithin } from '../limits.js';
import type { Links } from '../snapshot/snapshot.js';
import type { Work } from '../work.js';
import {
  type Rows,
  distinctRows,
  groupPlaces,
  keepMarked,
  marksOf,
  noRows,
  oneByOne,
  pick,
} from './rows.js';
import { widened } from './numbering.js';
import type { ValueTables } from './value-tables.js';
import type { WholeColumns } from './whole-columns.js';

/** What the parts of one scan share. */
export interface Scanning {
  readonly lens: Lens;
  readonly tables: ValueTables;
  readonly wholes?: WholeColumns;
}

/** The relations of some rows that no mask hides, in no order. Do not change the arrays. */
export function* linksOf(
  { lens, tables, wholes }: Scanning,
  path: RelationPath,
  rows: Rows,
): Work<Links> {
  const { direction, predicate } = path;
  const {
    layers,
    snapshot: { bulk, rowCount },
  } = lens;
  if (!bulk || !wholes) return yield* linksByRow(lens, path, rows);
  const few = yield* bulk.links(layers, direction, predicate, rows);
  if (few) return few;
  const table = tables.of(`links ${predicate}`, 1, rowCount);
  let ends = wholes.unchanged(table, bulk.newestLink(layers))?.arrays;
  if (!ends) {
    const { near, far } = yield* bulk.allLinks(layers, predicate);
    wholes.keep(table, (ends = [near, far]));
  }
  const [near = noRows, far = noRows] = direction === 'out' ? ends : ends.toReversed();
  if (rows.length === rowCount) return { near, far };
  const marks = marksOf(rows, rowCount);
  if (areMarked(near, marks)) return { near, far };
  return { near: keepMarked(near, near, marks), far: keepMarked(far, near, marks) };
}

function areMarked(keys: Int32Array, marks: Uint8Array): boolean {
  for (let place = 0; place < keys.length; place++)
    if (marks[keys[place] as number] === 0) return false;
  return true;
}

function* linksByRow(lens: Lens, { direction, predicate }: RelationPath, rows: Rows): Work<Links> {
  const [near, far]: [number[], number[]] = [[], []];
  yield* oneByOne(rows.length, (place) => {
    for (const other of lens.relatedInAnyOrder(rows[place] as number, direction, predicate)) {
      near.push(rows[place] as number);
      far.push(other);
    }
  });
  return { near: Int32Array.from(near), far: Int32Array.from(far) };
}

/** Where a path has led: pairs of the place of a row that it started from, and a row. */
export interface Reached {
  readonly places: Int32Array;
  readonly rows: Int32Array;
}

/** One relation further, to the CIs that `keep` lets through. The places must rise. */
export function* follow(
  scan: Scanning,
  from: Reached,
  path: RelationPath,
  keep: (rows: Rows) => Work<Rows>,
): Work<Reached> {
  const { rowCount } = scan.lens.snapshot;
  const links = yield* linksOf(scan, path, distinctRows(from.rows, rowCount));
  const passing = marksOf(yield* keep(distinctRows(links.far, rowCount)), rowCount);
  const { places, starts } = groupPlaces(keepMarked(links.near, links.far, passing), rowCount);
  const far = pick(keepMarked(links.far, links.far, passing), places);
  const pairs = new Pairs(from, starts, far, rowCount);
  for (let at = 0; at < from.rows.length; yield) at = pairs.extend(at);
  return {
    places: pairs.places.subarray(0, pairs.count),
    rows: pairs.rows.subarray(0, pairs.count),
  };
}

class Pairs {
  count = 0;
  places: Int32Array;
  rows: Int32Array;
  /** By row, 1 more than the last place that reached it. */
  private readonly reachedBy: Int32Array;

  constructor(
    private readonly from: Reached,
    private readonly starts: Int32Array,
    private readonly far: Int32Array,
    rowCount: number,
  ) {
    this.places = new Int32Array(from.rows.length);
    this.rows = new Int32Array(from.rows.length);
    this.reachedBy = new Int32Array(rowCount);
  }

  /** Follows the pairs from `start` on, until it is time for a pause. Gives the next. */
  extend(start: number): number {
    const { from, starts, far, reachedBy } = this;
    let at = start;
    for (let steps = 0; at < from.rows.length && steps < 65_536; at++, steps++) {
      const place = from.places[at] as number;
      const row = from.rows[at] as number;
      for (let link = starts[row] as number; link < (starts[row + 1] as number); link++, steps++) {
        const other = far[link] as number;
        if (reachedBy[other] === place + 1) continue;
        reachedBy[other] = place + 1;
        if (this.count === this.rows.length) this.grow();
        this.places[this.count] = place;
        this.rows[this.count++] = other;
      }
    }
    return at;
  }

  private grow(): void {
    requireWithin(this.count + 1, limits.pathEnds, 'related CIs at the end of a path');
    const room = Math.min(limits.pathEnds, this.count * 2);
    this.places = widened(this.places, room);
    this.rows = widened(this.rows, room);
  }
}
