import type { SortKey, Source } from '../filters/filter.js';
import type { Lens } from '../layers/lens.js';
import { type CodedColumn, type Row, blockRows } from '../snapshot/snapshot.js';
import { type SortKey as Key, compareSortKeys, sortKeyOf } from '../values/compare.js';
import { type Format, inFormat } from '../values/formats.js';
import type { Value } from '../values/value.js';
import { type Work, forEach } from '../work.js';
import { codesOf } from './block.js';
import { ByCode, CachedTest } from './by-code.js';

/** Compares two indexes into a list of rows, so that each value is read and folded once. */
type Comparer = (a: number, b: number) => number;

/** Below this, setting up for blocks or buckets costs more than it saves. */
export const fewRows = 200;

const UNSET = -1;

/** Unset values come last in either direction, and the CIID breaks ties. */
export function* comparerOf(
  lens: Lens,
  rows: readonly Row[],
  sort: readonly SortKey[],
): Work<Comparer> {
  let compare: Comparer = (a, b) => lens.byCiid(rows[a] as Row, rows[b] as Row);
  for (const { field, descending } of sort.toReversed()) {
    const { source } = field;
    const column = source && rows.length > fewRows ? lens.coded(source.name) : undefined;
    const values = yield* source && column
      ? storedValues(lens, rows, source, column)
      : readValues(rows, field.reader(lens), field.format);
    compare = byValues(values, descending ? -1 : 1, compare);
  }
  return compare;
}

interface Values {
  /** By index: a rank, `UNSET`, or 0 for a value that has no rank. */
  readonly ranks: Int32Array;
  readonly keyAt: (index: number) => Key;
}

function byValues({ ranks, keyAt }: Values, sign: number, onTie: Comparer): Comparer {
  return (a, b) => {
    const left = ranks[a] as number;
    const right = ranks[b] as number;
    if (left > 0 && right > 0) return sign * (left - right) || onTie(a, b);
    if (left !== UNSET && right !== UNSET)
      return sign * compareSortKeys(keyAt(a), keyAt(b)) || onTie(a, b);
    return left === right ? onTie(a, b) : left === UNSET ? 1 : -1;
  };
}

function* readValues(
  rows: readonly Row[],
  read: (row: Row) => Value | undefined,
  format?: Format,
): Work<Values> {
  const ranks = new Int32Array(rows.length);
  const keys: Key[] = [];
  yield* forEach(rows, (row, index) => {
    const value = read(row);
    if (value === undefined) ranks[index] = UNSET;
    keys.push(value === undefined ? 0 : sortKeyOf(value, format));
  });
  return { ranks, keyAt: (index) => keys[index] as Key };
}

function* storedValues(
  lens: Lens,
  rows: readonly Row[],
  { name, attribute }: Source,
  column: CodedColumn,
): Work<Values> {
  const codes = yield* codesOf(lens, column, rows);
  const format = attribute?.format;
  const keyOf = (value: Value | undefined) =>
    value === undefined ? 0 : sortKeyOf(inFormat(format, value), format);
  const sortIndex = lens.indexes?.sortIndexes.of(lens.layers, name, format);
  const [accepted, known] = [CachedTest.accepting(column, attribute), new ByCode(column, keyOf)];
  const ranks = new Int32Array(rows.length);
  const keys = new Array<Key | undefined>(rows.length);
  const keyAt = (index: number) => (keys[index] ??= known.get(codes[index] as number));
  let unranked = 0;
  const rankRange = (start: number, end: number) => {
    for (let index = start; index < end; index++) {
      const code = codes[index] as number;
      ranks[index] = accepted.passes(code)
        ? (sortIndex?.rankOf(rows[index] as Row, code) ?? 0)
        : UNSET;
      if (ranks[index] !== 0) continue;
      keyAt(index);
      unranked++;
    }
  };
  for (let start = 0; start < rows.length; start += blockRows) {
    rankRange(start, Math.min(start + blockRows, rows.length));
    yield;
  }
  if (unranked * 8 > rows.length)
    lens.indexes?.sortIndexes.missed(lens.layers, name, unranked, format);
  return { ranks, keyAt };
}
