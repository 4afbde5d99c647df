import type { Lens } from '../layers/lens.js';
import { type CodedColumn, type Row, allRows } from '../snapshot/snapshot.js';
import { sorted } from '../sorting.js';
import { type SortKey, compareSortKeys, sortKeyOf } from '../values/compare.js';
import { type Format, inFormat } from '../values/formats.js';
import { type Work, forEach } from '../work.js';
import { codesOf } from './block.js';
import { ByCode } from './by-code.js';
import { SortIndex } from './indexes.js';

export function* buildSortIndex(lens: Lens, column: CodedColumn, format?: Format): Work<SortIndex> {
  const { rowCount } = lens.snapshot;
  const codes = yield* codesOf(lens, column);
  const known = new ByCode(column, (value) =>
    value === undefined ? value : sortKeyOf(inFormat(format, value), format),
  );
  const keys: (SortKey | undefined)[] = [];
  const valued: Row[] = [];
  yield* forEach(allRows(rowCount), (row) => {
    keys.push(known.get(codes[row] as number));
    if (keys[row] !== undefined) valued.push(row);
  });
  const compare = (a: Row, b: Row) =>
    codes[a] === codes[b] ? 0 : compareSortKeys(keys[a] as SortKey, keys[b] as SortKey);
  const ordered = yield* sorted(valued, compare);
  const ranks = new Int32Array(rowCount);
  let reached = 0;
  yield* forEach(ordered, (row, index) => {
    if (index === 0 || compare(ordered[index - 1] as Row, row) !== 0) reached++;
    ranks[row] = reached;
  });
  return new SortIndex(codes, ranks);
}
