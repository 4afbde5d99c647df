import assert from 'node:assert/strict';
import { entitiesOf } from '../../../src/domain/entities/entities.js';
import { itemReader } from '../../../src/domain/entities/items.js';
import { compileCriteria } from '../../../src/domain/filters/criteria.js';
import { compileFilter } from '../../../src/domain/filters/evaluate.js';
import { parsePath } from '../../../src/domain/filters/paths.js';
import { parseFilter } from '../../../src/domain/filters/pql.js';
import { attributeScope, parseSort, traitScope } from '../../../src/domain/filters/scope.js';
import { stringifyJson } from '../../../src/domain/json.js';
import { Lens } from '../../../src/domain/layers/lens.js';
import { itemBytes } from '../../../src/domain/scan/item-bytes.js';
import { Scan, select } from '../../../src/domain/scan/planner.js';
import { compareSortKeys, sortKeyOf } from '../../../src/domain/values/compare.js';
import { finish } from '../../../src/domain/work.js';

/** Holds the planner to what a fresh lens gives one row at a time. A `trait` of null asks for every CI. */
export function assertScan(lens, question) {
  const { trait = 'thing', filter = '', sort = '', statuses, paths = [], limit = 5 } = question;
  const plain = new Lens(lens.snapshot, lens.layers, lens.definitions);
  const { definitions } = lens;
  const scope = trait
    ? traitScope(definitions, definitions.trait(trait))
    : attributeScope(definitions);
  const criteria = { trait: trait ?? undefined, filter: parseFilter(filter, scope), statuses };
  const keys = parseSort(sort, scope);
  const all = Array.from({ length: lens.snapshot.rowCount }, (_, row) => row);
  const passing = all.filter(compileCriteria(plain, criteria));
  const compare = comparerOf(plain, keys);
  const expected = passing.toSorted(compare);

  const window = (given) => finish(select(lens, criteria, keys, given));
  const total = expected.length;
  assert.deepEqual(window({ limit: Infinity }).rows, expected);
  for (const offset of [0, 2])
    assert.deepEqual(window({ offset, limit }), {
      ...{ total, skipped: offset },
      rows: expected.slice(offset, offset + limit),
    });
  for (const after of all.filter((row) => row % Math.ceil(all.length / 2) === 0)) {
    const rest = expected.filter((row) => compare(row, after) > 0);
    assert.deepEqual(window({ after, limit }), {
      ...{ total, skipped: total - rest.length },
      rows: rest.slice(0, limit),
    });
  }
  for (const path of paths) assertPath(lens, plain, parsePath(path, scope), passing);
  if (!trait) return;
  assert.equal(
    Buffer.concat([...itemBytes(entitiesOf(lens, trait), expected, '\n')]).toString(),
    expected
      .map(itemReader(entitiesOf(plain, trait)))
      .map((item) => stringifyJson(item))
      .join('\n'),
  );
}

function comparerOf(lens, keys) {
  const readers = keys.map(({ field }) => {
    const [read, known] = [field.reader(lens), new Map()];
    return (row) => {
      if (!known.has(row)) {
        const value = read(row);
        known.set(row, value === undefined ? value : sortKeyOf(value, field.format));
      }
      return known.get(row);
    };
  });
  return (first, second) => {
    for (const [index, read] of readers.entries()) {
      const [a, b] = [read(first), read(second)];
      const order =
        a === undefined || b === undefined
          ? (a === undefined) - (b === undefined)
          : (keys[index].descending ? -1 : 1) * compareSortKeys(a, b);
      if (order !== 0) return order;
    }
    return lens.byCiid(first, second);
  };
}

function assertPath(lens, plain, path, rows) {
  const { places, codes, size, value } = finish(new Scan(lens).path(path, Int32Array.from(rows)));
  assert.ok(codes.every((code) => code >= 0 && code < size));
  assert.deepEqual(places, places.toSorted());
  const shown = (place, each) => `${place} ${stringifyJson(each ?? null)}`;
  const read = path.field.reader(plain);
  const step = (from, { direction, predicate, where }) =>
    [...new Set(from.flatMap((row) => plain.related(row, direction, predicate)))].filter(
      compileFilter(where, plain),
    );
  assert.deepEqual(
    Array.from(codes, (code, at) => shown(places[at], value(code))).sort(),
    rows
      .flatMap((row, place) => path.steps.reduce(step, [row]).map((end) => shown(place, read(end))))
      .sort(),
  );
}
