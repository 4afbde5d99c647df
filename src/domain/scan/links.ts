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
  oneByOne,
  pick,
} from './rows.js';
import { widened } from './numbering.js';

/** The relations of some rows that no mask hides, in no order. */
export function* linksOf(lens: Lens, path: RelationPath, rows: Rows): Work<Links> {
  const { direction, predicate } = path;
  const { bulk } = lens.snapshot;
  if (bulk) return yield* bulk.links(lens.layers, direction, predicate, rows);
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
  lens: Lens,
  from: Reached,
  path: RelationPath,
  keep: (rows: Rows) => Work<Rows>,
): Work<Reached> {
  const { rowCount } = lens.snapshot;
  const links = yield* linksOf(lens, path, distinctRows(from.rows, rowCount));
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
