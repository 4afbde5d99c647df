import type { Direction } from '../definitions/types.js';
import type { RelationPath } from '../filters/filter.js';
import type { Stage } from '../generators/plan.js';
import {
  type AttributeSource,
  type GeneratorInputs,
  type Sum,
  valueOfRun,
} from '../generators/program.js';
import { relatedMax } from '../generators/sums.js';
import type { Lens } from '../layers/lens.js';
import type { Links, Row } from '../snapshot/snapshot.js';
import { unmasked } from '../values/compare.js';
import type { Value } from '../values/value.js';
import type { Work } from '../work.js';
import { BARE, Generated, Tuple } from './generated.js';
import { type Scanning, linksOf } from './links.js';
import {
  type Rows,
  distinctKeys,
  distinctRows,
  groupPlaces,
  inStrides,
  keepEach,
  oneByOne,
  pick,
  rowsBelow,
  spread,
  union,
  without,
} from './rows.js';
import { Derived, type Source, Unshared, costOf } from './sources.js';
import type { ValueTable } from './value-tables.js';

/** The links of one relation, by near row. */
interface Neighbours extends RelationPath {
  readonly starts: Int32Array;
  readonly far: Int32Array;
}

/** What the runs for some rows may read. */
interface Fetched {
  readonly relations: readonly Neighbours[];
  /** For each input, by row. */
  readonly codes: readonly Int32Array[];
}

type Run = (row: Row) => Value | undefined;

/**
 * A generator that follows relations. Its inputs come from joins. CIs without such relations share
 * runs as for any generator, and a sum is added up from one run for each distinct related CI.
 */
export class Joined extends Unshared {
  readonly cost: number;
  private readonly lens: Lens;
  private readonly alone: Generated;
  private readonly addends?: Derived;
  private readonly paths: readonly RelationPath[];
  /** By row, for those that have been asked for. */
  private known?: Int32Array;
  private asked: Rows = new Int32Array(0);
  /** The second key of a row's number is its place here, from 1. Without one, the first key is a code of `alone`. */
  private readonly runs: Run[] = [];

  constructor(
    tableOf: (kind: string) => ValueTable,
    private readonly inputs: readonly Source[],
    private readonly names: readonly string[],
    private readonly scan: Scanning,
    private readonly stage: Stage,
  ) {
    super();
    const { sum, follows } = stage.program;
    const { lens, wholes } = scan;
    this.lens = lens;
    this.alone = new Generated(tableOf('run'), inputs, names, lens, stage, wholes);
    this.cost = costOf(inputs) + 10;
    this.paths = follows as readonly RelationPath[];
    this.addends =
      sum &&
      new Derived(
        tableOf('addend'),
        inputs,
        (entries) => sum.addend(new Tuple(names, entries)),
        wholes,
      );
  }

  *codes(rows: Int32Array): Work<Int32Array> {
    const { rowCount } = this.lens.snapshot;
    const known = (this.known ??= new Int32Array(rowCount));
    const asked = union(this.asked, distinctRows(rows, rowCount));
    const fresh = without(asked, this.asked);
    if (fresh.length > 0) yield* this.number(fresh, known);
    this.asked = asked;
    return pick(known, rows);
  }

  protected compute(code: number): Value | undefined {
    const { firsts, seconds } = this.table.numbering;
    const run = this.runs[(seconds[code] as number) - 1];
    return run ? run(firsts[code] as Row) : this.alone.entry(firsts[code] as number);
  }

  private *number(rows: Rows, known: Int32Array): Work<void> {
    const links: Links[] = [];
    for (const path of this.paths) links.push(yield* linksOf(this.scan, path, rows));
    const { sum } = this.stage.program;
    const [near, runOf] = yield* sum
      ? this.summing(sum, links[0] as Links, rows)
      : this.running(links);
    const linked = yield* keepEach(near, (row) => this.lens.runs.holdsData(row));
    const run = this.runs.push(runOf);
    const others = without(rows, linked);
    const { numbering } = this.table;
    const give = (some: Rows, firsts: Int32Array, second: number) =>
      inStrides(some.length, (start, end) => {
        for (let place = start; place < end; place++)
          known[some[place] as Row] = numbering.numberOf(firsts[place] as number, second);
      });
    yield* give(linked, linked, run);
    yield* give(others, yield* this.alone.codes(others), 0);
    this.table.catchUp();
  }

  /** A CI is run after all if one of its related CIs adds anything but a plain whole number. */
  private *summing(sum: Sum, links: Links, rows: Rows): Work<[linked: Rows, Run]> {
    const addends = this.addends as Derived;
    const whole = yield* addends.whole(links.far.length);
    const isKnown = whole && addends.isKnown(links.far.length);
    const codes = isKnown ? whole : yield* addends.codes(links.far);
    const used = isKnown ? rowsBelow(addends.size) : distinctKeys(codes, addends.size);
    const numbers = new Float64Array(addends.size);
    yield* oneByOne(used.length, (index) => {
      const code = used[index] as number;
      numbers[code] = Number(addends.entry(code === 0 ? BARE : code));
    });
    const [first = 0] = rows;
    const totals = new Float64Array(2 * ((rows.at(-1) ?? 0) - first + 1));
    addUp(links.near, isKnown ? links.far : rowsBelow(codes.length), first, codes, numbers, totals);
    const countOf = (row: Row) => totals[2 * (row - first) + 1] as number;
    const totalOf = (row: Row) =>
      countOf(row) > relatedMax ? NaN : (totals[2 * (row - first)] as number);
    const linked = yield* keepEach(rows, (row) => countOf(row) > 0);
    const isPlain = linked.every((row) => !Number.isNaN(totalOf(row)));
    const [, run] = isPlain ? [] : yield* this.running([links]);
    return [
      linked,
      (row) => (run && Number.isNaN(totalOf(row)) ? run(row) : sum.value(totalOf(row))),
    ];
  }

  private *running(links: readonly Links[]): Work<[linked: Rows, Run]> {
    const { lens, stage } = this;
    const { rowCount } = lens.snapshot;
    const linked = links.map(({ near }) => distinctRows(near, rowCount)).reduce(union);
    const rows = links.map(({ far }) => distinctRows(far, rowCount)).reduce(union, linked);
    const codes: Int32Array[] = [];
    for (const input of this.inputs) codes.push(spread(yield* input.codes(rows), rows, rowCount));
    const relations = links.map(({ near, far }, index): Neighbours => {
      const { places, starts } = groupPlaces(near, rowCount);
      return { ...(this.paths[index] as RelationPath), starts, far: pick(far, places) };
    });
    const fetched = { relations, codes };
    const run = lens.remember({ kind: 'generator', id: stage.index }, (row) =>
      stage.program.run(new FetchedCi(this, fetched, row)),
    );
    return [linked, (row) => valueOfRun(run(row))];
  }

  attributeOf({ codes }: Fetched, row: Row, name: string): Value | undefined {
    const index = this.names.indexOf(name);
    return unmasked(this.inputs[index]?.entry((codes[index] as Int32Array)[row] as number));
  }

  relatedTo(fetched: Fetched, row: Row, direction: Direction, predicate: string): FetchedCi[] {
    const { starts, far } = fetched.relations.find(
      (each) => each.direction === direction && each.predicate === predicate,
    ) as Neighbours;
    const rows = Array.from(far.subarray(starts[row], starts[row + 1])).sort(this.lens.byCiid);
    return rows.map((other) => new FetchedCi(this, fetched, other));
  }
}

/** `totals` has the sum and the count of each near row, from `first` on. `places` has each link's place in `codes`. */
function addUp(
  near: Int32Array,
  places: Int32Array,
  first: Row,
  codes: Int32Array,
  numbers: Float64Array,
  totals: Float64Array,
): void {
  for (let link = 0; link < near.length; link++) {
    const at = ((near[link] as Row) - first) << 1;
    (totals[at] as number) += numbers[codes[places[link] as number] as number] as number;
    (totals[at + 1] as number)++;
  }
}

class FetchedCi implements GeneratorInputs {
  constructor(
    private readonly joined: Joined,
    private readonly fetched: Fetched,
    private readonly row: Row,
  ) {}

  attribute(name: string): Value | undefined {
    return this.joined.attributeOf(this.fetched, this.row, name);
  }

  attributeNames(): readonly string[] {
    throw new Error('A template that lists attributes is run row by row.');
  }

  related(direction: Direction, predicate: string): readonly AttributeSource[] {
    return this.joined.relatedTo(this.fetched, this.row, direction, predicate);
  }
}
