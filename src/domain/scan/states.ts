import type { Definitions } from '../definitions/definitions.js';
import { ensure } from '../maps.js';
import { requireMemory } from '../memory.js';
import type { ColumnChanges, Past, Stretch } from '../snapshot/past.js';
import type {
  Bulk,
  CiStatus,
  CodedColumn,
  Column,
  Row,
  Snapshot,
  StoredAttribute,
} from '../snapshot/snapshot.js';
import type { Work } from '../work.js';
import {
  type Rows,
  keepEach,
  keepMarked,
  marksOf,
  pick,
  rowsBelow,
  union,
  without,
} from './rows.js';
import { numberStates } from './state-numbers.js';

/** No value has this code. */
const UNCHANGED = 2 ** 31 - 1;

/** A column's changes, with the state that each leads to. */
interface Written {
  readonly codes: Int32Array;
  readonly states: Int32Array;
}

export function concatenated(parts: readonly Int32Array[]): Int32Array {
  const all = new Int32Array(parts.reduce((sum, { length }) => sum + length, 0));
  parts.reduce((at, part) => (all.set(part, at), at + part.length), 0);
  return all;
}

const unrelated = (): never => {
  throw new Error('States serve only questions that read each CI on its own.');
};

/**
 * The states through which CIs pass in a stretch of the log, as a snapshot with a row for each. So
 * one scan answers for all moments. A CI that changes has its state at moment 0, and then one for each
 * moment at which one of the given attributes or its status differs. States have no relations.
 */
export class States implements Snapshot, Bulk {
  readonly position: number;
  readonly definitions: Definitions;
  readonly rowCount: number;
  readonly bulk: Bulk = this;
  // There is no other snapshot of these rows.
  readonly mark = 0;
  readonly purges = 0;
  readonly isRecent = false;
  private readonly snapshots = new Map<number, Snapshot>();
  private readonly start: Snapshot;
  private scratch?: Int32Array;
  /** The rows of `firsts`. */
  private owners?: Int32Array;

  private constructor(
    private readonly past: Past,
    private readonly positions: Int32Array,
    /** By state, rising. */
    readonly rows: Int32Array,
    /** By state, rising within a row, and then one more 0. */
    readonly moments: Int32Array,
    /** The states at moment 0. */
    private readonly firsts: Int32Array,
    /** By name, then by layer. */
    private readonly written: ReadonlyMap<string, ReadonlyMap<string, Written>>,
    private readonly statusChanges: ColumnChanges,
  ) {
    this.start = this.snapshotAt(0);
    this.position = this.start.position;
    this.definitions = this.start.definitions;
    this.rowCount = rows.length;
  }

  static *of(
    past: Past,
    stretch: Stretch,
    layers: readonly string[],
    names: Iterable<string>,
    among?: Rows,
  ): Work<States> {
    const { positions } = stretch;
    const end = past.at(positions.at(-1) as number);
    const status = yield* stretch.status(among);
    const columns: [name: string, layer: string, ColumnChanges][] = [];
    for (const name of names) {
      for (const layer of layers)
        if (end.column(layer, name))
          columns.push([name, layer, yield* stretch.attribute(layer, name, among)]);
    }
    const all = [
      ...columns.map(([, , changes]) => changes),
      { ...status, rows: status.rows.slice() },
    ];
    const { rows, moments, firsts } = yield* numberStates(all, positions.length, end.rowCount);
    const written = new Map<string, Map<string, Written>>();
    for (const [name, layer, { codes, rows: states }] of columns)
      ensure(written, name, () => new Map<string, Written>()).set(layer, { codes, states });
    return new States(past, positions, rows, moments, firsts, written, status);
  }

  ciidOf(state: Row): string {
    return this.start.ciidOf(this.rows[state] as Row);
  }

  status(state: Row): CiStatus {
    return this.snapshotOf(state).status(this.rows[state] as Row);
  }

  attributeNames(layer: string): Iterable<string> {
    return this.start.attributeNames(layer);
  }

  attributes(state: Row): StoredAttribute[] {
    return this.snapshotOf(state).attributes(this.rows[state] as Row);
  }

  holdsAttribute(state: Row, layers: ReadonlySet<string>): boolean {
    return this.snapshotOf(state).holdsAttribute(this.rows[state] as Row, layers);
  }

  column(layer: string, name: string): Column | undefined;
  column(layers: readonly string[], name: string): CodedColumn;
  column(layers: string | readonly string[], name: string): Column | CodedColumn | undefined {
    if (typeof layers !== 'string') return this.coded(layers, name);
    const get = (state: Row) =>
      this.snapshotOf(state)
        .column(layers, name)
        ?.get(this.rows[state] as Row);
    return this.start.column(layers, name) && { get };
  }

  *withStatus(states: Int32Array, statuses: readonly CiStatus[]): Work<Int32Array> {
    const rows = (this.owners ??= pick(this.rows, this.firsts));
    const size = (rows.at(-1) ?? 0) + 1;
    const listed = yield* (this.start.bulk as Bulk).withStatus(rows, statuses);
    if (listed.length === rows.length && this.statusChanges.rows.length === 0) return states;
    const owners = pick(this.rows, states);
    const changing = keepMarked(states, owners, marksOf(this.statusChanges.rows, size));
    const steady = without(states, changing);
    return union(
      keepMarked(steady, pick(this.rows, steady), marksOf(listed, size)),
      yield* keepEach(changing, (state) => statuses.includes(this.status(state))),
    );
  }

  readonly rowOf = unrelated;
  readonly link = unrelated;
  readonly links = unrelated;
  readonly relations = unrelated;
  readonly allLinks = unrelated;
  readonly newestLink = unrelated;
  readonly changesSince = unrelated;
  readonly notes = unrelated;
  readonly with = unrelated;

  private coded(layers: readonly string[], name: string): CodedColumn {
    const dictionary = (this.start.bulk as Bulk).column(layers, name);
    let merged: Int32Array | undefined;
    return {
      extent: this.rowCount,
      newest: 0,
      firstText: dictionary.firstText,
      holders: () => [rowsBelow(this.rowCount)],
      gather: (states, codes) => copyCodes((merged ??= this.merged(layers, name)), states, codes),
      decode: (code) => dictionary.decode(code),
    };
  }

  private merged(layers: readonly string[], name: string): Int32Array {
    const { firsts, rowCount, start } = this;
    // The scan makes an array or two of the same size.
    requireMemory(0, undefined, 12 * rowCount);
    const merged = new Int32Array(rowCount);
    const own = (this.scratch ??= new Int32Array(rowCount));
    const rows = (this.owners ??= pick(this.rows, firsts));
    for (const layer of layers) {
      if (!start.column(layer, name)) continue;
      const before = new Int32Array(rows.length);
      (start.bulk as Bulk).column([layer], name).gather(rows, before);
      own.fill(UNCHANGED);
      write(own, { codes: before, states: firsts });
      const written = this.written.get(name)?.get(layer);
      if (written) write(own, written);
      fillBelow(merged, own);
    }
    return merged;
  }

  private snapshotOf(state: Row): Snapshot {
    return this.snapshotAt(this.moments[state] as number);
  }

  private snapshotAt(moment: number): Snapshot {
    return ensure(this.snapshots, moment, () => this.past.at(this.positions[moment] as number));
  }
}

function copyCodes(all: Int32Array, states: Int32Array, codes: Int32Array): void {
  for (let place = 0; place < states.length; place++)
    codes[place] = all[states[place] as number] as number;
}

/** From the last, so that of several changes that lead to one state the newest stays. */
function write(own: Int32Array, { codes, states }: Written): void {
  for (let place = codes.length - 1; place >= 0; place--)
    own[states[place] as number] = codes[place] as number;
}

/** Gives a layer's codes to the states that no higher layer has one for. */
function fillBelow(merged: Int32Array, own: Int32Array): void {
  for (let state = 0, code = 0; state < own.length; state++) {
    // The processor could not predict a branch on either test.
    const given = own[state] as number;
    code ^= (code ^ given) & -Number(given !== UNCHANGED);
    const above = merged[state] as number;
    merged[state] = above | (code & -Number(above === 0));
  }
}
