import type { Stage } from '../generators/plan.js';
import { type AttributeSource, type GeneratorInputs, valueOfRun } from '../generators/program.js';
import type { Lens } from '../layers/lens.js';
import type { Changes, Row } from '../snapshot/snapshot.js';
import { unmasked } from '../values/compare.js';
import type { Entry, Value } from '../values/value.js';
import type { Work } from '../work.js';
import { type Rows, inStrides, union } from './rows.js';
import { Derived, type Source, costOf, rowsAmong } from './sources.js';
import type { ValueTable } from './value-tables.js';
import type { WholeColumns } from './whole-columns.js';

/** The code of a CI that has none of a generator's inputs, but holds something, and so gets a run. */
export const BARE = 1;

/** A CI as a run sees it, given the entries under the names that the template reads. */
export class Tuple implements GeneratorInputs {
  constructor(
    private readonly names: readonly string[],
    private readonly entries: readonly (Entry | undefined)[],
  ) {}

  attribute(name: string): Value | undefined {
    return unmasked(this.entries[this.names.indexOf(name)]);
  }

  attributeNames(): readonly string[] {
    throw new Error('A template that lists attributes is run row by row.');
  }

  related(): readonly AttributeSource[] {
    return [];
  }
}

/** A generator that is run once for each distinct tuple of its inputs, as if the CI had no relations. */
export class Generated extends Derived {
  override readonly cost: number;
  override readonly extent: number;

  constructor(
    table: ValueTable,
    inputs: readonly Source[],
    names: readonly string[],
    private readonly lens: Lens,
    readonly stage: Stage,
    wholes: WholeColumns | undefined,
  ) {
    super(
      table,
      inputs,
      (entries) => valueOfRun(stage.program.run(new Tuple(names, entries))),
      wholes,
    );
    this.cost = costOf(inputs) + 2;
    this.extent = Infinity;
  }

  override newest(): number {
    return this.entry(BARE) === undefined ? super.newest() : Infinity;
  }

  /** Any attribute may be the first or the last that a CI holds. */
  override changedRows(changes: Changes, had?: Int32Array): Rows {
    const changed = super.changedRows(changes);
    if (this.entry(BARE) === undefined) return changed;
    const bare = [...changes.values()].flatMap((rows) =>
      had ? rows.filter((row) => row >= had.length || (had[row] as number) <= BARE) : rows,
    );
    return union(changed, rowsAmong(bare, this.lens.snapshot.rowCount));
  }

  override *gather(rows: Int32Array): Work<Int32Array> {
    const codes = yield* super.gather(rows);
    if (!codes.includes(0) || this.entry(BARE) === undefined) return codes;
    yield* inStrides(rows.length, (start, end) => this.markBare(rows, codes, start, end));
    return codes;
  }

  private markBare(rows: Int32Array, codes: Int32Array, start: number, end: number): void {
    const { runs } = this.lens;
    for (let place = start; place < end; place++)
      if (codes[place] === 0 && runs.holdsData(rows[place] as Row)) codes[place] = BARE;
  }
}
