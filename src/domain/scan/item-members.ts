import type { TraitAttribute, TraitRelation } from '../definitions/types.js';
import { isPauseDue } from '../effort.js';
import { shownValue } from '../entities/entities.js';
import { inactiveStatus } from '../entities/labels.js';
import { stringifyJson } from '../json.js';
import { LruCache, ensure } from '../maps.js';
import { bytesOfValue } from '../memory.js';
import type { Row, Snapshot } from '../snapshot/snapshot.js';
import { type Work, atOnce } from '../work.js';
import { type JsonBytes, Literal } from './json-bytes.js';
import { type Scanning, linksOf } from './links.js';
import { distinctRows, groupPlaces, noRows, pick } from './rows.js';
import type { Values } from './sources.js';

/** So few that the texts which were looked up for them are still in the cache when they are written. */
export const rowsAtOnce = 64;

/** One key of an item with its value. A batch of rows is loaded, and then filled and written a few at a time. */
export interface Member {
  load(rows: Int32Array): Work<void>;
  /** For the rows from `base + start` on. Gives where it stopped, which is early if a generator was slow. */
  fill(base: number, start: number, count: number): number;
  write(out: JsonBytes, at: number): void;
}

/** Encoding a key takes as long as writing it a hundred times. */
const keyLiterals = new LruCache<string, Literal>(4096);
const literalOf = (text: string) => ensure(keyLiterals, text, () => new Literal(text));

const literalsMax = 1024;
const shortText = 64;
/** A larger value does not wait in a cell. It is read again when its turn comes to be written. */
const largeValueBytes = 64 * 1024;

/** A text or a number as it is, or other JSON. A literal has the member's key in front already. */
type Cell = string | number | Literal | { readonly json: string };

export class AttributeMember implements Member {
  private readonly key: Literal;
  private readonly cells = new Array<Cell>(rowsAtOnce).fill('');
  private codes = noRows;
  /** By code, where values repeat. */
  private literals?: (Literal | undefined)[] = undefined;

  constructor(
    private readonly keyText: string,
    private readonly values: Values,
    private readonly type: TraitAttribute['type'],
  ) {
    this.key = literalOf(keyText);
  }

  *load(rows: Int32Array): Work<void> {
    this.codes = yield* this.values.codes(rows);
    const { size } = this.values;
    const repeats = size <= Math.min(literalsMax, rows.length / 64);
    this.literals = repeats ? new Array<undefined>(size).fill(undefined) : undefined;
  }

  fill(base: number, start: number, count: number): number {
    const { cells, codes, literals } = this;
    const { values } = this.values.table;
    for (let at = start; at < count;) {
      const code = codes[base + at] as number;
      const known = literals ? literals[code] : values[code];
      const isReady = literals ? known : typeof known === 'string' || typeof known === 'number';
      cells[at++] = isReady ? (known as Cell) : this.cellOf(code);
      if (!isReady && isPauseDue()) return at;
    }
    return count;
  }

  write(out: JsonBytes, at: number): void {
    const cell = this.cells[at] as Cell;
    if (cell instanceof Literal) return out.literal(cell);
    out.literal(this.key);
    if (typeof cell === 'string') out.string(cell);
    else if (typeof cell === 'number') out.number(cell);
    else out.json(cell.json);
  }

  private cellOf(code: number): Cell {
    const { values, type, literals } = this;
    const value = values.entry(code);
    if (value !== undefined && bytesOfValue(value) > largeValueBytes)
      return readAgain(values, code, type);
    if (!literals && (typeof value === 'string' || typeof value === 'number')) return value;
    const json = stringifyJson(shownValue(value, type));
    if (!literals || json.length > shortText) return { json };
    return (literals[code] = new Literal(this.keyText + json));
  }
}

const readAgain = (values: Values, code: number, type: TraitAttribute['type']): Cell => ({
  get json() {
    return stringifyJson(shownValue(values.entry(code), type));
  },
});

/** A member that is worked out from the row. */
abstract class RowMember implements Member {
  protected rows = noRows;
  private base = 0;

  load(rows: Int32Array): Work<void> {
    return atOnce(() => void (this.rows = rows));
  }

  fill(base: number, _start: number, count: number): number {
    this.base = base;
    return count;
  }

  abstract write(out: JsonBytes, at: number): void;

  protected rowAt(at: number): Row {
    return this.rows[this.base + at] as Row;
  }
}

const itemStart = new Literal('{"ciid":');

export class CiidMember extends RowMember {
  private readonly ciids = new Array<string>(rowsAtOnce).fill('');
  /** Reading the lengths lets the processor fetch all the texts at once. */
  length = 0;

  constructor(private readonly snapshot: Snapshot) {
    super();
  }

  override fill(base: number, start: number, count: number): number {
    const { ciids, rows, snapshot } = this;
    for (let at = start; at < count; at++)
      this.length = (ciids[at] = snapshot.ciidOf(rows[base + at] as Row)).length;
    return count;
  }

  write(out: JsonBytes, at: number): void {
    out.literal(itemStart);
    out.string(this.ciids[at] as string);
  }
}

const [comma, listEnd, itemEnd] = [',', ']', '}}'].map(literalOf) as [Literal, Literal, Literal];

export class RelationMember extends RowMember {
  private readonly key: Literal;
  /** Of a large batch: its links, by near row. */
  private joined?: { readonly starts: Int32Array; readonly far: Int32Array } = undefined;

  constructor(
    keyText: string,
    private readonly scan: Scanning,
    private readonly relation: TraitRelation,
  ) {
    super();
    this.key = literalOf(`${keyText}[`);
  }

  override *load(rows: Int32Array): Work<void> {
    const { rowCount } = this.scan.lens.snapshot;
    [this.rows, this.joined] = [rows, undefined];
    if (rows.length * 64 < rowCount) return;
    const { near, far } = yield* linksOf(this.scan, this.relation, distinctRows(rows, rowCount));
    const { places, starts } = groupPlaces(near, rowCount);
    this.joined = { starts, far: pick(far, places) };
  }

  write(out: JsonBytes, at: number): void {
    const { snapshot } = this.scan.lens;
    const others = this.relatedTo(this.rowAt(at));
    out.literal(this.key);
    for (let index = 0; index < others.length; index++) {
      if (index > 0) out.literal(comma);
      out.string(snapshot.ciidOf(others[index] as Row));
    }
    out.literal(listEnd);
  }

  private relatedTo(row: Row): Row[] {
    const { joined, scan, relation } = this;
    if (!joined) return scan.lens.related(row, relation.direction, relation.predicate);
    const start = joined.starts[row] as number;
    const end = joined.starts[row + 1] as number;
    if (end - start === 1) return [joined.far[start] as Row];
    return start === end ? [] : Array.from(joined.far.subarray(start, end)).sort(scan.lens.byCiid);
  }
}

/** It closes the entity and the item, with the status between where that is not normal. */
export class EndMember extends RowMember {
  constructor(private readonly snapshot: Snapshot) {
    super();
  }

  write(out: JsonBytes, at: number): void {
    const status = inactiveStatus(this.snapshot, this.rowAt(at));
    out.literal(status ? literalOf(`},"status":"${status}"}`) : itemEnd);
  }
}
