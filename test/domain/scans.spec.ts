import assert from 'node:assert/strict';
import fc from 'fast-check';
import { entitiesOf } from '../../src/domain/entities/entities.js';
import { itemBytes } from '../../src/domain/entities/item-bytes.js';
import { itemReader } from '../../src/domain/entities/items.js';
import { parseFilter } from '../../src/domain/filters/pql.js';
import { parseSort, traitScope } from '../../src/domain/filters/scope.js';
import { compileCriteria, select } from '../../src/domain/filters/select.js';
import { derivedId } from '../../src/domain/ids.js';
import { stringifyJson } from '../../src/domain/json.js';
import { Lens } from '../../src/domain/layers/lens.js';
import { compareSortKeys, sortKeyOf } from '../../src/domain/values/compare.js';
import { finish } from '../../src/domain/work.js';
import { append, histories, layers, timelineOf } from '../support/histories.js';
import { seeded } from '../support/property.js';
import { ciid } from '../support/server.js';

/** Holds a scan in blocks to what reading one row at a time gives. */
function assertScan(lens, filterText, sortText) {
  const entities = entitiesOf(lens, 'thing');
  const scope = traitScope(lens.definitions, entities.trait);
  const criteria = { trait: 'thing', filter: parseFilter(filterText, scope) };
  const [key] = parseSort(sortText, scope);
  const read = key?.field.reader(lens) ?? (() => undefined);
  const byKey = (a, b) =>
    a === undefined || b === undefined
      ? (a === undefined) - (b === undefined)
      : compareSortKeys(sortKeyOf(a), sortKeyOf(b));
  const expected = Array.from({ length: lens.snapshot.rowCount }, (_, row) => row)
    .filter(compileCriteria(lens, criteria))
    .sort((a, b) => byKey(read(a), read(b)) || lens.byCiid(a, b));
  const { rows } = finish(select(lens, criteria, key ? [key] : [], { limit: Infinity }));
  assert.deepEqual(rows, expected);
  assert.deepEqual(
    Buffer.concat([...itemBytes(entities, rows, '\n')]).toString(),
    rows
      .map(itemReader(entities))
      .map((item) => stringifyJson(item))
      .join('\n'),
  );
}

describe('A scan in blocks', () => {
  it('gives what reading row by row gives, at every position and after a purge', () => {
    const filters = fc.constantFrom(
      '',
      "other = 'x'",
      "other != 'x' AND key != NULL",
      'other >= 1',
      'other = NULL',
      "other LIKE 'x*' OR link = NULL",
    );
    fc.assert(
      fc.property(
        histories,
        fc.shuffledSubarray(layers),
        filters,
        fc.boolean(),
        (history, layerset, filter, purges) => {
          const timeline = timelineOf(history);
          if (purges) append(timeline, [{ type: 'CiPurged', ci: ciid(1) }]);
          for (let position = 1; position <= timeline.head; position++)
            assertScan(new Lens(timeline.at(position), layerset), filter, 'other');
        },
      ),
      seeded(),
    );
  });

  it('does so over many blocks, with sparse columns, awkward texts and CIIDs that share a prefix', () => {
    const attributes = [
      { identifier: 'key', name: 'key', required: true },
      { identifier: 'a"b', name: 'rare' },
      { identifier: 'n', name: 'n', type: 'integer' },
    ];
    const set = (layer, n, name, value) => ({
      type: 'AttributeSet',
      layer,
      ci: n % 3 ? derivedId(String(n)) : ciid(n),
      name,
      value,
    });
    const texts = ['"', '\\', '\n', '\ud800', '😀', 'é', ''];
    const round = (salt) =>
      Array.from({ length: 3000 }, (_, n) => [
        set('bottom', n, 'key', `${texts[n % 7]}${(n * salt) % 1999}`),
        set(n % 5 ? 'bottom' : 'top', n, 'n', n % 11 ? (n * salt) % 700 : 'no number'),
        ...(n % 50 ? [] : [set('top', n, 'rare', salt + n)]),
      ]).flat();
    const timeline = timelineOf([
      [{ type: 'TraitDefined', id: 'thing', definition: { attributes } }],
      round(7),
      round(13),
      round(17),
      round(19),
    ]);
    for (const position of [2, 4, 5]) {
      for (const [filter, sort] of [
        ['', ''],
        ['n < 500', 'key'],
        ['n != 3', 'n'],
      ])
        assertScan(new Lens(timeline.at(position), layers), filter, sort);
    }
  });
});
