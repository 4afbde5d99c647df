import { Scan } from '../scan/planner.js';
import { type Rows, distinctRows, noRows, rowsBelow, union } from '../scan/rows.js';
import type { Row } from '../snapshot/snapshot.js';
import type { Work } from '../work.js';
import { type Scope, rowsIn } from './scope.js';

/** A kind of problem that each CI has on its own. */
export interface Check<T> {
  /** Adds to `counts`, by row, how many findings `of` would give. `due` takes the time at which time alone adds one. */
  count(rows: Rows, counts: Int32Array, due: (row: Row, time: number) => void): Work<void>;
  of(row: Row): T[];
  /** While it stays the same, findings end only by a write to their CI. */
  readonly epoch?: string;
}

/** How many findings each CI has. A later tally is an earlier one with the CIs that changed counted again. */
export class Tally {
  readonly total: number;
  /** Those with a finding. */
  private readonly rows: Rows;

  private constructor(
    private readonly counts: Int32Array,
    private readonly due: Float64Array | undefined,
    /** No time in `due` is earlier. */
    private readonly firstDue: number,
    private readonly time: number,
    private readonly epoch: string | undefined,
    candidates: Rows,
  ) {
    const rows = new Int32Array(candidates.length);
    let [found, total] = [0, 0];
    for (let place = 0; place < candidates.length; place++) {
      const count = counts[candidates[place] as Row] ?? 0;
      if (count > 0) rows[found++] = candidates[place] as Row;
      total += count;
    }
    [this.rows, this.total] = [rows.slice(0, found), total];
  }

  get bytes(): number {
    return this.counts.byteLength + this.rows.byteLength + (this.due?.byteLength ?? 0);
  }

  /** `changed` are the rows that may read in another way than they did for the earlier tally. */
  static *of(
    scope: Scope,
    check: Check<unknown>,
    since?: { readonly earlier: Tally; readonly changed: Rows },
  ): Work<Tally> {
    const { rowCount } = scope.lens.snapshot;
    const earlier = since?.earlier;
    const again = since
      ? union(since.changed, since.earlier.unsettled(scope, check))
      : rowsBelow(rowCount);
    if (earlier && again.length === 0) return earlier;
    const counts = new Int32Array(rowCount);
    if (earlier) counts.set(earlier.counts.subarray(0, rowCount));
    const never = () => new Float64Array(rowCount).fill(Infinity);
    let due = earlier?.due && never();
    if (earlier?.due) due?.set(earlier.due.subarray(0, rowCount));
    for (const row of earlier ? again : noRows) {
      counts[row] = 0;
      if (due) due[row] = Infinity;
    }
    yield* check.count(yield* rowsIn(scope, again), counts, (row, time) => {
      due ??= never();
      due[row] = Math.min(due[row] as number, time);
    });
    const candidates = earlier ? union(earlier.rows, again) : again;
    return new Tally(counts, due, leastOf(due), scope.time, check.epoch, candidates);
  }

  /** The findings from one index up to before another, in the order of their CIIDs. */
  *range<T>(scope: Scope, check: Check<T>, start: number, end: number): Work<Iterable<T>> {
    const { counts } = this;
    // Every row has a finding, so no more than `end` rows are needed.
    const { rows } = yield* new Scan(scope.lens).window(this.rows, [], { limit: end });
    return (function* () {
      let passed = 0;
      for (const row of rows) {
        if (passed >= end) return;
        const count = counts[row] as number;
        if (passed + count > start)
          yield* check.of(row).slice(Math.max(0, start - passed), end - passed);
        passed += count;
      }
    })();
  }

  /** The rows whose count may have changed without a write to them. */
  private unsettled({ time, lens }: Scope, { epoch }: Check<unknown>): Rows {
    const mayEnd = epoch !== this.epoch || (epoch !== undefined && time < this.time);
    const overdue: Row[] = [];
    if (time >= this.firstDue) this.due?.forEach((due, row) => due <= time && overdue.push(row));
    const begun = distinctRows(Int32Array.from(overdue), lens.snapshot.rowCount);
    return mayEnd ? union(this.rows, begun) : begun;
  }
}

function leastOf(times: Float64Array = new Float64Array(0)): number {
  let least = Infinity;
  for (let at = 0; at < times.length; at++)
    if ((times[at] as number) < least) least = times[at] as number;
  return least;
}
