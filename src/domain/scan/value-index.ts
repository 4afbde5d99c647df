import type { Filter } from '../filters/filter.js';
import type { Lens } from '../layers/lens.js';
import { type CodedColumn, type Row, blockRows } from '../snapshot/snapshot.js';
import type { Work } from '../work.js';
import { type StoredTest, storedTestOf } from './block-filter.js';
import { codesOf } from './block.js';
import { valueOfCode } from './by-code.js';
import type { ValueIndex } from './indexes.js';

const groupsMax = 1024;
/** With more than this share of the rows, a scan in row order is as quick. */
const shareMax = 0.25;

export function* buildValueIndex(lens: Lens, column: CodedColumn): Work<ValueIndex | undefined> {
  const codes = yield* codesOf(lens, column);
  const groups = new Map<number, Row[]>();
  for (let row = 0; row < codes.length; row++) {
    const code = codes[row] as number;
    if (!groups.get(code)?.push(row)) groups.set(code, [row]);
    if (groups.size > groupsMax) return undefined;
    if (row % blockRows === 0) yield;
  }
  const byCode = new Map(Array.from(groups, ([code, rows]) => [code, new Int32Array(rows)]));
  return { position: lens.snapshot.position, byCode };
}

interface Choice extends StoredTest {
  readonly term: Filter;
  readonly position: number;
  readonly groups: readonly Int32Array[];
  readonly size: number;
}

/** Answers the narrowest term that has a value index. Gives its rows, and the terms that are left. */
export function* narrow(
  lens: Lens,
  terms: readonly Filter[],
): Work<{ rows?: Row[]; rest: readonly Filter[] }> {
  const { indexes, layers, snapshot } = lens;
  if (!indexes) return { rest: terms };
  const names: string[] = [];
  let best: Choice | undefined;
  for (const term of terms) {
    const test = storedTestOf(term, lens);
    if (!test) continue;
    names.push(test.name);
    const valueIndex = indexes.valueIndexes.of(layers, test.name);
    if (!valueIndex) continue;
    const choice = choiceOf(term, test, valueIndex);
    if (choice.size < (best?.size ?? snapshot.rowCount * shareMax)) best = choice;
    yield;
  }
  const differing = best && indexes.differing(best.position, snapshot.position);
  if (best && differing)
    return { rows: rowsOf(lens, best, differing), rest: terms.filter((t) => t !== best.term) };
  for (const name of names) indexes.valueIndexes.missed(layers, name, snapshot.rowCount);
  return { rest: terms };
}

function choiceOf(term: Filter, test: StoredTest, { position, byCode }: ValueIndex): Choice {
  const groups: Int32Array[] = [];
  let size = 0;
  byCode.forEach((rows, code) => {
    if (!test.passes(valueOfCode(test.column, code))) return;
    groups.push(rows);
    size += rows.length;
  });
  const { name, column, passes } = test;
  return { name, column, passes, term, position, groups, size };
}

function rowsOf(lens: Lens, { name, passes, groups }: Choice, differing: ReadonlySet<Row>): Row[] {
  const rows: Row[] = [];
  const isCurrent = differing.size === 0;
  for (const members of groups) {
    for (let index = 0; index < members.length; index++) {
      const row = members[index] as Row;
      if (isCurrent || !differing.has(row)) rows.push(row);
    }
  }
  const read = lens.reader(name);
  for (const row of differing)
    if (row < lens.snapshot.rowCount && passes(read(row))) rows.push(row);
  return rows;
}
