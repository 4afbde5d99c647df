import { type Spender, currentEffort } from '../effort.js';
import type { Filter, RelationPath } from '../filters/filter.js';
import { Lens } from '../layers/lens.js';
import type { BoundQuestion } from '../questions/question.js';
import type { ColumnChanges, Past, Stretch } from '../snapshot/past.js';
import { opposite } from '../snapshot/snapshot.js';
import type { Work } from '../work.js';
import { candidatesOf } from './candidates.js';
import { Columns } from './columns.js';
import { type Dependencies, dependenciesOf } from './dependencies.js';
import { linksOf } from './links.js';
import { Scan } from './planner.js';
import {
  type Rows,
  distinctRows,
  groupPlaces,
  intersection,
  pick,
  rowsBelow,
  union,
} from './rows.js';
import { States, concatenated } from './states.js';

/** The past, as one reader sees it. */
export interface Timeframe {
  readonly past: Past;
  lensAt(position: number): Lens;
}

/** Gets the changes of a stretch in one of two forms. */
export interface Visitor {
  /** All at once, where the question reads each CI on its own. The scan's rows are the states. */
  states(states: States, scan: Scan): Work<void>;
  /** Else for each moment in turn: the rows that may differ from the moment before. */
  moment(moment: number, rows: Rows): Work<void>;
}

/** A stretch has no more versions, unless one step has. So memory does not follow the history. */
export const versionsInStretch = 1 << 21;

const spender: Spender = {
  name: 'the question about each past moment',
  mend: 'Ask about a shorter time, or narrow the filter.',
};

/** A step of a generator takes about as long as a row of a scan does, and a scan as some thousand. */
export const chargeScan = (rows: number): void => currentEffort().spend(spender, 3000 + rows, 0);

/** Walks the changes that a question depends on. All the positions must have the same definitions. */
export function* walk(
  time: Timeframe,
  question: BoundQuestion,
  positions: Int32Array,
  visitor: Visitor,
): Work<void> {
  const start = time.lensAt(positions[0] as number);
  const end = time.lensAt(positions.at(-1) as number);
  const { layers, definitions } = start;
  const { filter } = question.criteria;
  const stretch = time.past.stretch(positions);
  const dependencies = dependenciesOf(end, question);
  const among = yield* candidatesOf(start, end, stretch, filter);
  if (among?.length === 0) return;
  if (dependencies?.links.size === 0 && !(filter && readsCiid(filter))) {
    const states = yield* States.of(time.past, stretch, layers, dependencies.names, among);
    chargeScan(states.rowCount);
    // Without the shared tables, which keep codes by row.
    return yield* visitor.states(states, new Scan(new Lens(states, layers, definitions)));
  }
  const touched =
    dependencies && (yield* touchedBy(stretch, end, dependencies, [yield* stretch.status(among)]));
  for (let moment = 1; moment < positions.length; moment++) {
    if (touched?.isQuietAt(moment)) continue;
    const lens = time.lensAt(positions[moment] as number);
    const reached = touched
      ? yield* touched.rowsAt(moment, lens)
      : rowsBelow(lens.snapshot.rowCount);
    const rows = among ? common(among, reached) : reached;
    chargeScan(reached.length);
    if (rows.length > 0) yield* visitor.moment(moment, rows);
    yield;
  }
}

const common = (a: Rows, b: Rows) =>
  a.length < b.length ? intersection(a, b) : intersection(b, a);

/** A scan finds a CIID's one row, and a CI has many states. */
function readsCiid(filter: Filter): boolean {
  if ('of' in filter) return [filter.of].flat().some(readsCiid);
  return 'field' in filter && !filter.field.source;
}

interface Touched {
  isQuietAt(moment: number): boolean;
  rowsAt(moment: number, lens: Lens): Work<Rows>;
}

function* touchedBy(
  stretch: Stretch,
  end: Lens,
  { names, links }: Dependencies,
  changes: ColumnChanges[] = [],
): Work<Touched> {
  for (const layer of end.layers) {
    for (const name of names)
      if (end.snapshot.column(layer, name)) changes.push(yield* stretch.attribute(layer, name));
    for (const { direction, predicate } of links.values())
      changes.push(yield* stretch.relations(layer, direction, predicate));
  }
  const moments = concatenated(changes.map((each) => each.moments));
  const { places, starts } = groupPlaces(moments, stretch.positions.length);
  const changed = pick(concatenated(changes.map((each) => each.rows)), places);
  const related: [back: RelationPath, Touched][] = [];
  for (const { direction, predicate, far } of links.values())
    related.push([
      { direction: opposite(direction), predicate },
      yield* touchedBy(stretch, end, far),
    ]);
  return {
    isQuietAt: (moment) =>
      starts[moment] === starts[moment + 1] && related.every(([, far]) => far.isQuietAt(moment)),
    *rowsAt(moment, lens) {
      const { rowCount } = lens.snapshot;
      let rows = distinctRows(changed.subarray(starts[moment], starts[moment + 1]), rowCount);
      // A relation that has gone has touched its near end, so those of this moment are enough.
      for (const [back, far] of related) {
        if (far.isQuietAt(moment)) continue;
        const reached = yield* linksOf(new Columns(lens), back, yield* far.rowsAt(moment, lens));
        rows = union(rows, distinctRows(reached.far, rowCount));
      }
      return rows;
    },
  };
}
