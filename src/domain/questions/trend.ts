import { limits, requireWithin } from '../limits.js';
import { Contributions } from '../scan/contributions.js';
import type { Scan } from '../scan/planner.js';
import { pick, rowsBelow } from '../scan/rows.js';
import type { States } from '../scan/states.js';
import { type Timeframe, chargeScan, versionsInStretch, walk } from '../scan/walk.js';
import type { Work } from '../work.js';
import { Groups, type SummaryItem } from './groups.js';
import { type BoundQuestion, type Question, bindAsItWas } from './question.js';
import { tally } from './summary.js';

/** The summary at each position. They may come in any order, and repeat. */
export function* trendOf(
  time: Timeframe,
  question: Question,
  positions: readonly number[],
): Work<ReadonlyMap<number, readonly SummaryItem[]>> {
  const rising = Int32Array.from(new Set(positions)).sort();
  const trend = new Trend(time, question);
  for (let start = 0; start < rising.length;) {
    let end = start + 1;
    for (; end < rising.length && isWorthWalking(time, rising, end); end++) yield;
    yield* trend.add(rising.subarray(start, end));
    start = end;
  }
  return trend.points;
}

/** A scan is quicker than a walk through more changes than there are CIs, and follows new definitions. */
function isWorthWalking(time: Timeframe, positions: Int32Array, index: number): boolean {
  const [from, to] = [positions[index - 1] as number, positions[index] as number];
  const [before, after] = [time.lensAt(from), time.lensAt(to)];
  return (
    before.definitions.model === after.definitions.model &&
    time.past.versionsBetween(from, to) <= 1024 + 2 * after.snapshot.rowCount
  );
}

class Trend {
  readonly points = new Map<number, readonly SummaryItem[]>();
  private itemCount = 0;

  constructor(
    private readonly time: Timeframe,
    private readonly question: Question,
  ) {}

  /** Scans the first of some positions with the same definitions, and walks to the others. */
  *add(positions: Int32Array): Work<void> {
    const { time, question } = this;
    const lens = time.lensAt(positions[0] as number);
    const bound = bindAsItWas(question, lens.definitions);
    if (!bound) return positions.forEach((position) => this.points.set(position, []));
    const groups = new Groups(question, positions.length > 1);
    chargeScan(lens.snapshot.rowCount);
    yield* tally(groups, lens, bound, 'add');
    this.record(lens.snapshot.position, yield* groups.items());
    for (let start = 0; start < positions.length - 1;) {
      const fits = (position: number) =>
        time.past.versionsBetween(positions[start] as number, position) <= versionsInStretch;
      let last = start + 1;
      while (last + 1 < positions.length && fits(positions[last + 1] as number)) last++;
      yield* this.walk(groups, bound, positions.subarray(start, last + 1));
      start = last;
    }
  }

  private *walk(groups: Groups, bound: BoundQuestion, positions: Int32Array): Work<void> {
    const { time, points } = this;
    const lensAt = (moment: number) => time.lensAt(positions[moment] as number);
    const changed = new Map<number, readonly SummaryItem[]>();
    const note = (moment: number, items: readonly SummaryItem[]) => {
      this.requireRoom(this.itemCount + (noted += items.length));
      changed.set(moment, items);
    };
    let noted = 0;
    yield* walk(time, bound, positions, {
      states: (states, scan) => followStates(groups, bound, states, scan, positions.length, note),
      *moment(moment, rows) {
        const before = lensAt(moment - 1);
        const known = rows.filter((row) => row < before.snapshot.rowCount);
        yield* tally(groups, before, bound, 'remove', known);
        yield* tally(groups, lensAt(moment), bound, 'add', rows);
        note(moment, yield* groups.items());
      },
    });
    for (let moment = 1; moment < positions.length; moment++) {
      const items = changed.get(moment) ?? points.get(positions[moment - 1] as number);
      this.record(positions[moment] as number, items ?? []);
    }
  }

  private record(position: number, items: readonly SummaryItem[]): void {
    this.requireRoom((this.itemCount += items.length));
    this.points.set(position, items);
  }

  private requireRoom(count: number): void {
    requireWithin(count, limits.trendGroups, 'groups at all points together', 'groupBy');
  }
}

/** A state that passes counts from its moment until that of its CI's next. */
function* followStates(
  groups: Groups,
  question: BoundQuestion,
  { moments, rowCount }: States,
  scan: Scan,
  momentCount: number,
  note: (moment: number, items: readonly SummaryItem[]) => void,
): Work<void> {
  const passing = yield* scan.rows(question.criteria, rowsBelow(rowCount));
  const contributions = yield* Contributions.of(groups, scan, question, passing);
  // After a CI's last state comes the first of another, or a spare 0. Either way it has no end.
  const ends = pick(moments.subarray(1), passing);
  const stepTo = yield* contributions.between(pick(moments, passing), ends, momentCount);
  for (let moment = 1; moment < momentCount; moment++)
    if (yield* stepTo(moment)) note(moment, yield* groups.items());
}
