import type { Lens } from '../layers/lens.js';
import { bytesOfValue, noteAllocated } from '../memory.js';
import type { Changes, CodedColumn, Row } from '../snapshot/snapshot.js';
import type { Entry, Value } from '../values/value.js';
import { type Work, atOnce } from '../work.js';
import { type Numbering, firstNumber } from './numbering.js';
import { type Rows, distinctRows, inStrides, isAll, noRows, pick, union } from './rows.js';
import { ValueTable } from './value-tables.js';
import type { Patchable, WholeColumns } from './whole-columns.js';

/** Gives each row a code. Equal codes are equal entries, and 0 is none. */
export interface Source {
  /** Names the meaning of its codes, if they outlast the scan. */
  readonly key: string | undefined;
  /** About what a row costs, where reading a stored attribute is 1. */
  readonly cost: number;
  /** No more rows than so many have an entry. */
  readonly extent: number;
  /** A new array, by place. The rows may come in any order, and repeat. */
  codes(rows: Int32Array): Work<Int32Array>;
  entry(code: number): Entry | undefined;
  /** The rows that may have an entry, if `extent` is finite. Some may be beyond the snapshot. */
  holders(): Rows;
  /** Only of a source that has a `key`, as in `Patchable`. */
  newest(): number;
  changedRows(changes: Changes): Rows;
}

export const costOf = (sources: readonly Source[]): number =>
  sources.reduce((sum, { cost }) => sum + cost, 0);

/** Changes since a later position may be to rows that are not there yet. */
export const rowsAmong = (rows: readonly Row[], rowCount: number): Rows =>
  distinctRows(new Int32Array(rows.filter((row) => row < rowCount)), rowCount);

/** The timeline's own codes for an attribute, merged over some layers. */
export class Stored implements Source {
  readonly key: string;
  readonly cost = 1;
  readonly extent: number;
  private held?: Rows;

  constructor(
    private readonly name: string,
    readonly column: CodedColumn,
    private readonly lens: Lens,
  ) {
    this.key = JSON.stringify(name);
    this.extent = column.extent;
  }

  *codes(rows: Int32Array): Work<Int32Array> {
    const codes = new Int32Array(rows.length);
    yield* inStrides(rows.length, (start, end) =>
      this.column.gather(rows.subarray(start, end), codes.subarray(start, end)),
    );
    return codes;
  }

  entry(code: number): Entry | undefined {
    return this.column.decode(code);
  }

  holders(): Rows {
    return (this.held ??= this.column.holders().reduce(union, noRows));
  }

  newest(): number {
    const { snapshot, layers } = this.lens;
    // A layer may have got the attribute since this scan began, and a later scan have kept its codes.
    return snapshot.bulk?.column(layers, this.name).newest ?? Infinity;
  }

  changedRows(changes: Changes): Rows {
    return rowsAmong(changes.get(this.name) ?? [], this.lens.snapshot.rowCount);
  }
}

/** A source whose codes are small, with a value for each that is worked out once, on first use. */
export abstract class Values implements Source {
  abstract readonly key: string | undefined;
  abstract readonly cost: number;
  abstract readonly extent: number;

  constructor(readonly table: ValueTable) {}

  /** The codes that have been given so far are below it. */
  get size(): number {
    return this.table.values.length;
  }

  /** Whether going through all values is quicker than finding those that so many rows have, and runs nothing. */
  isKnown(rowCount: number): boolean {
    return this.size * 16 <= rowCount && !this.table.values.includes(null, firstNumber);
  }

  /** It may run a generator, so a loop over many codes needs pauses. */
  entry(code: number): Value | undefined {
    const known = this.table.values[code];
    if (known !== null) return known;
    const value = this.compute(code);
    if (!this.table.keepValue(code, value, this.isStored(value)) && value !== undefined)
      noteAllocated(bytesOfValue(value));
    return value;
  }

  abstract codes(rows: Int32Array): Work<Int32Array>;

  /** The codes of all rows, shared with other scans, if that is the quicker way to read so many. */
  abstract whole(wanted: number): Work<Int32Array | undefined>;

  abstract holders(): Rows;

  abstract newest(): number;

  abstract changedRows(changes: Changes): Rows;

  /** Whether the value that was just computed is one that the timeline holds. */
  protected abstract isStored(value: Value | undefined): boolean;

  protected abstract compute(code: number): Value | undefined;
}

/** A function of the entries of other sources, which gives none where they all have none. */
export class Derived extends Values implements Patchable {
  readonly key: string | undefined;
  readonly cost: number;
  readonly extent: number;
  private readonly entries: (Entry | undefined)[];
  private byRow?: Int32Array;

  /** `derive` must not keep the array. */
  constructor(
    table: ValueTable,
    protected readonly inputs: readonly Source[],
    private readonly derive: (entries: readonly (Entry | undefined)[]) => Value | undefined,
    private readonly wholes: WholeColumns | undefined,
  ) {
    super(table);
    this.key = inputs.every(({ key }) => key !== undefined) ? `#${table.id}` : undefined;
    this.cost = costOf(inputs);
    this.extent = inputs.reduce((sum, { extent }) => sum + extent, 0);
    this.entries = inputs.map(() => undefined);
  }

  *codes(rows: Int32Array): Work<Int32Array> {
    const whole = yield* this.whole(rows.length);
    if (!whole) return yield* this.gather(rows);
    return isAll(rows, whole.length) ? whole.slice() : pick(whole, rows);
  }

  *whole(wanted: number): Work<Int32Array | undefined> {
    if (this.key === undefined || !this.wholes) return undefined;
    return (this.byRow ??= yield* this.wholes.of(this, wanted));
  }

  newest(): number {
    return this.inputs.reduce((most, input) => Math.max(most, input.newest()), 0);
  }

  changedRows(changes: Changes): Rows {
    return this.inputs.map((input) => input.changedRows(changes)).reduce(union, noRows);
  }

  *gather(rows: Int32Array): Work<Int32Array> {
    const { inputs, table } = this;
    const codes = inputs[0] ? yield* inputs[0].codes(rows) : new Int32Array(rows.length);
    if (inputs.length === 1)
      yield* inStrides(rows.length, (start, end) => table.numbering.numberKeys(codes, start, end));
    for (let index = 1; index < inputs.length; index++) {
      const seconds = yield* (inputs[index] as Source).codes(rows);
      const numbering = table.numberings[index - 1] as Numbering;
      yield* inStrides(rows.length, (start, end) =>
        numbering.numberPairs(codes, seconds, start, end),
      );
    }
    table.catchUp();
    return codes;
  }

  holders(): Rows {
    return this.inputs.map((input) => input.holders()).reduce(union, noRows);
  }

  protected isStored(value: Value | undefined): boolean {
    return this.cost === 1 && value === this.entries[0];
  }

  protected compute(code: number): Value | undefined {
    const { inputs, entries, table } = this;
    let rest = inputs.length === 1 ? (table.numbering.firsts[code] as number) : code;
    for (let index = inputs.length - 1; index > 0; index--) {
      const { firsts, seconds } = table.numberings[index - 1] as Numbering;
      entries[index] = (inputs[index] as Source).entry(seconds[rest] as number);
      rest = firsts[rest] as number;
    }
    if (inputs[0]) entries[0] = inputs[0].entry(rest);
    return this.derive(entries);
  }
}

/** Values whose codes mean something to one scan only. */
export abstract class Unshared extends Values {
  readonly key = undefined;
  readonly extent = Infinity;

  constructor() {
    super(new ValueTable(1));
    this.table.keepValue(1, undefined);
  }

  whole(): Work<undefined> {
    return atOnce(() => undefined);
  }

  holders(): Rows {
    throw new Error('Any row may have a value.');
  }

  newest(): number {
    return Infinity;
  }

  changedRows(): Rows {
    throw new Error('Any row may have changed.');
  }

  protected isStored(): boolean {
    return false;
  }
}

/** For what has no codes: each row is a value of its own. */
export class RowByRow extends Unshared {
  readonly cost = 100;

  constructor(private readonly read: (row: Row) => Value | undefined) {
    super();
  }

  *codes(rows: Int32Array): Work<Int32Array> {
    const codes = rows.map((row) => row + 1);
    const { numbering } = this.table;
    yield* inStrides(rows.length, (start, end) => numbering.numberKeys(codes, start, end));
    this.table.catchUp();
    return codes;
  }

  protected compute(code: number): Value | undefined {
    return this.read((this.table.numbering.firsts[code] as number) - 1);
  }
}
