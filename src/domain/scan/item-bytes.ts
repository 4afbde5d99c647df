import type { TraitAttribute } from '../definitions/types.js';
import { isPauseDue } from '../effort.js';
import { type Entities, shownValue } from '../entities/entities.js';
import { inactiveStatus } from '../entities/labels.js';
import { stringifyJson } from '../json.js';
import { LruCache, ensure } from '../maps.js';
import { bytesOfValue } from '../memory.js';
import type { Row } from '../snapshot/snapshot.js';
import type { Work } from '../work.js';
import { Columns } from './columns.js';
import { JsonBytes, Literal } from './json-bytes.js';
import { noRows } from './rows.js';
import type { Values } from './sources.js';

/** A text or a number as it is, or other JSON. */
type Plain = string | number | { readonly json: string };
/** A literal has the member's key in front already. */
type Cell = Plain | Literal;

const chunkBytes = 128 * 1024;
/** So few that the texts which were looked up for them are still in the cache when they are written. */
const rowsAtOnce = 64;
/** 16 MB for one stream. */
const codesAtOnce = 4_000_000;
const literalsMax = 1024;
const shortText = 64;
/** A larger value does not wait in a cell. It is read again when its turn comes to be written. */
const largeValueBytes = 64 * 1024;
const pause = new Uint8Array(0);
const itemEnd = new Literal('}}');
/** Encoding a key takes as long as writing it a hundred times. */
const keyLiterals = new LruCache<string, Literal>(4096);

/** One key of an item, with its value for each of the rows that are being written. */
class Member {
  readonly key: Literal;
  readonly cells = new Array<Cell>(rowsAtOnce).fill('');
  /** By place in the batch: the row, or the code of its value. */
  keys = noRows;
  /** By code, where values repeat. */
  literals?: (Literal | undefined)[] = undefined;

  constructor(
    private readonly keyText: string,
    private readonly cellOf: (key: number) => Cell,
    private readonly values?: Values,
  ) {
    this.key = ensure(keyLiterals, keyText, () => new Literal(keyText));
  }

  *load(rows: Int32Array): Work<void> {
    const { values } = this;
    this.keys = values ? yield* values.codes(rows) : rows;
    const repeats = values && values.size <= Math.min(literalsMax, rows.length / 8);
    this.literals = repeats ? new Array<undefined>(values.size).fill(undefined) : undefined;
  }

  /** Gives where it stopped, which is early if a generator was slow. */
  fill(base: number, start: number, count: number): number {
    const { cells, keys, literals } = this;
    for (let at = start; at < count;) {
      const key = keys[base + at] as number;
      const literal = literals?.[key];
      cells[at++] = literal ?? this.cell(key);
      if (!literal && isPauseDue()) return at;
    }
    return count;
  }

  private cell(key: number): Cell {
    const cell = this.cellOf(key);
    if (!this.literals || cell instanceof Literal) return cell;
    const json = typeof cell === 'object' ? cell.json : JSON.stringify(cell);
    return json.length > shortText ? cell : (this.literals[key] = new Literal(this.keyText + json));
  }
}

/**
 * The JSON of `{ciid, entity}` for many rows, joined by a separator, without building the objects.
 * An empty chunk is a place where the caller can pause.
 */
export function* itemBytes(
  entities: Entities,
  rows: readonly Row[],
  separator: string,
): Iterable<Uint8Array> {
  const members = membersOf(entities);
  const between = new Literal(separator);
  const out = new JsonBytes(Math.min(chunkBytes + 4096, rows.length * members.length * 32));
  const batchRows = Math.ceil(codesAtOnce / members.length);
  for (let start = 0; start < rows.length; start += batchRows) {
    const batch = new Int32Array(rows.slice(start, start + batchRows));
    for (const member of members) {
      for (const loading = member.load(batch); !loading.next().done;)
        if (batch.length > 1000) yield pause;
    }
    for (let base = 0; base < batch.length; base += rowsAtOnce) {
      const count = Math.min(rowsAtOnce, batch.length - base);
      for (const member of members)
        for (let at = 0; (at = member.fill(base, at, count)) < count;) yield pause;
      for (let at = 0; at < count; at++) {
        if (start + base + at > 0) out.literal(between);
        writeItem(out, members, at);
        if (out.length >= chunkBytes) yield out.take();
      }
    }
  }
  yield out.take();
}

function membersOf(entities: Entities): Member[] {
  const { lens, trait } = entities;
  const columns = new Columns(lens);
  const ciidOf = (row: Row) => lens.snapshot.ciidOf(row);
  const keyOf = (identifier: string, index = 1) =>
    `,${index ? '' : '"entity":{'}${JSON.stringify(identifier)}:`;
  const attributes = trait.attributes.map((attribute, index) => {
    const key = keyOf(attribute.identifier, index);
    const values = columns.accepted(attribute.name, attribute);
    return new Member(key, (code) => cellOf(values, code, attribute), values);
  });
  const relations = trait.relations.map(
    (relation) =>
      new Member(keyOf(relation.identifier), (row) => ({
        json: JSON.stringify(entities.related(row, relation).map(ciidOf)),
      })),
  );
  const end = new Member('}', (row) => {
    const status = inactiveStatus(lens.snapshot, row);
    return status ? { json: `,"status":"${status}"}` } : itemEnd;
  });
  return [new Member('{"ciid":', ciidOf), ...attributes, ...relations, end];
}

const unset = { json: 'null' };

function cellOf(values: Values, code: number, { type }: TraitAttribute): Plain {
  const value = values.entry(code);
  if (value === undefined) return unset;
  if (typeof value === 'number') return value;
  if (bytesOfValue(value) <= largeValueBytes)
    return typeof value === 'string' ? value : { json: stringifyJson(shownValue(value, type)) };
  return readAgain(values, code, type);
}

const readAgain = (values: Values, code: number, type: TraitAttribute['type']): Plain => ({
  get json() {
    return stringifyJson(shownValue(values.entry(code), type));
  },
});

function writeItem(out: JsonBytes, members: readonly Member[], place: number): void {
  for (let index = 0; index < members.length; index++) {
    const { key, cells } = members[index] as Member;
    const cell = cells[place] as Cell;
    out.literal(cell instanceof Literal ? cell : key);
    if (typeof cell === 'string') out.string(cell);
    else if (typeof cell === 'number') out.number(cell);
    else if (!(cell instanceof Literal)) out.json(cell.json);
  }
}
