import { limits } from '../limits.js';
import { refuse } from '../refusal.js';
import { Scan } from '../scan/planner.js';
import { type Rows, inStrides, marksOf, noRows, rowsBelow } from '../scan/rows.js';
import { type Timeframe, chargeScan, versionsInStretch, walk } from '../scan/walk.js';
import type { Row } from '../snapshot/snapshot.js';
import { sorted } from '../sorting.js';
import type { Work } from '../work.js';
import { type BoundQuestion, type Question, bindAsItWas } from './question.js';

export interface Span {
  readonly row: Row;
  readonly since: number;
  /** The first position at which it no longer passed. */
  until?: number;
}

const positionsInStretch = 1 << 14;

/** When each entity passed, cut to the positions `from` and `to`. By start, and then by CIID. */
export function* spansOf(
  time: Timeframe,
  question: Question,
  from: number,
  to: number,
): Work<Span[]> {
  const last = time.lensAt(to);
  const spans = new Spans(last.snapshot.rowCount);
  for (let start = from; start <= to;) {
    const lens = time.lensAt(start);
    const bound = bindAsItWas(question, lens.definitions);
    const all = rowsBelow(lens.snapshot.rowCount);
    chargeScan(all.length);
    yield* spans.update(start, all, bound ? yield* new Scan(lens).rows(bound.criteria) : noRows);
    const end = yield* lastWithModel(time, start, to);
    while (bound && start < end) {
      const positions = stretchFrom(time, start, end);
      yield* follow(time, bound, positions, spans);
      start = positions.at(-1) as number;
    }
    start = end + 1;
  }
  return yield* sorted(spans.all, (a, b) => a.since - b.since || last.byCiid(a.row, b.row));
}

/** The last position up to `to` that is read with the same traits, generators and layer links. */
function* lastWithModel(time: Timeframe, from: number, to: number): Work<number> {
  const { model } = time.lensAt(from).definitions;
  for (let next = from; ; yield) {
    const changed = time.past.nextDefinition(next, to);
    if (changed === undefined) return to;
    if (time.lensAt(changed).definitions.model !== model) return changed - 1;
    next = changed;
  }
}

function stretchFrom({ past }: Timeframe, start: number, end: number): Int32Array {
  let steps = Math.min(end - start, positionsInStretch);
  while (steps > 1 && past.versionsBetween(start, start + steps) > versionsInStretch)
    steps = Math.floor(steps * 0.75);
  return rowsBelow(steps + 1).map((step) => start + step);
}

function follow(time: Timeframe, bound: BoundQuestion, positions: Int32Array, spans: Spans) {
  return walk(time, bound, positions, {
    *states({ rows, moments, rowCount }, scan) {
      const passes = marksOf(yield* scan.rows(bound.criteria, rowsBelow(rowCount)), rowCount);
      yield* inStrides(rowCount, (start, end) => {
        for (let state = start; state < end; state++) {
          const position = positions[moments[state] as number] as number;
          spans.set(rows[state] as Row, position, passes[state] === 1);
        }
      });
    },
    *moment(moment, rows) {
      const position = positions[moment] as number;
      const passing = yield* new Scan(time.lensAt(position)).rows(bound.criteria, rows);
      yield* spans.update(position, rows, passing);
    },
  });
}

class Spans {
  readonly all: Span[] = [];
  /** By row, 1 more than the index of its open span. */
  private readonly open: Int32Array;

  constructor(rowCount: number) {
    this.open = new Int32Array(rowCount);
  }

  /** `passing` are among `rows`. */
  update(position: number, rows: Rows, passing: Rows): Work<void> {
    let next = 0;
    return inStrides(rows.length, (start, end) => {
      for (let place = start; place < end; place++) {
        const passes = next < passing.length && passing[next] === rows[place];
        if (passes) next++;
        this.set(rows[place] as Row, position, passes);
      }
    });
  }

  set(row: Row, position: number, passes: boolean): void {
    const open = this.open[row] as number;
    if (passes === open > 0) return;
    if (!passes) (this.all[open - 1] as Span).until = position;
    else if (this.all.length === limits.spans) throw tooManySpans();
    this.open[row] = passes ? this.all.push({ row, since: position, until: undefined }) : 0;
  }
}

function tooManySpans() {
  const message = `Too many spans: the limit is ${limits.spans.toLocaleString('en')}. Narrow the filter, or the time between "from" and "to".`;
  return refuse('too-large', 'limit.exceeded', 'filter', message);
}
