import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Definitions } from '../../../src/domain/definitions/definitions.js';
import { compileFilter } from '../../../src/domain/filters/evaluate.js';
import { parseFilter } from '../../../src/domain/filters/pql.js';
import { attributeScope } from '../../../src/domain/filters/scope.js';
import { Lens } from '../../../src/domain/layers/lens.js';
import { wildcardTest } from '../../../src/domain/patterns.js';
import { Refusal } from '../../../src/domain/refusal.js';
import { least } from '../../../src/domain/sorting.js';
import { compareSortKeys, sortKeyOf } from '../../../src/domain/values/compare.js';
import { finish } from '../../../src/domain/work.js';
import { timelineOf } from '../../support/histories.js';
import { seeded } from '../../support/property.js';
import { ciid } from '../../support/server.js';

const scope = attributeScope(Definitions.initial());
const lensOn = (name, value) =>
  new Lens(timelineOf([[{ type: 'AttributeSet', layer: 'top', ci: ciid(1), name, value }]]).now(), [
    'top',
  ]);
const textOf = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 8 });

describe('PQL', () => {
  it('gives a filter or a refusal for any text', () => {
    const lens = lensOn('a', 'x');
    const piece = fc.constantFrom(
      ...`a a a.b \`q\` : . ( ) , = != < >= NOT AND OR IN LIKE MATCHES NULL EMPTY TRUE QUERY 'x' '(' "" ' 1 -2.5 1e999 named é`.split(
        ' ',
      ),
    );
    fc.assert(
      fc.property(
        fc.oneof(
          fc.string({ unit: 'binary' }),
          fc.array(piece, { maxLength: 7 }).map((pieces) => pieces.join(' ')),
        ),
        (text) => {
          try {
            const filter = parseFilter(text, scope);
            if (filter) assert.equal(typeof compileFilter(filter, lens)(0), 'boolean');
          } catch (error) {
            assert.ok(error instanceof Refusal, error);
          }
        },
      ),
      seeded(3000),
    );
  });

  it('can quote any name and any text', () => {
    fc.assert(
      fc.property(
        textOf('`', "'", 'a', '.', ' ').filter(Boolean),
        textOf('`', "'", '"', '\\', '$&'),
        (name, value) => {
          const filter = parseFilter(
            `\`${name.replaceAll('`', '``')}\` = '${value.replaceAll("'", "''")}'`,
            scope,
          );
          assert.ok(compileFilter(filter, lensOn(name, value))(0));
        },
      ),
      seeded(),
    );
  });

  it('matches wildcards as a regular expression would', () => {
    fc.assert(
      fc.property(textOf('a', 'B', '*', '?'), textOf('A', 'b', '\n', '😀'), (pattern, text) => {
        const expected = new RegExp(
          `^${pattern.replaceAll('?', '.').replaceAll('*', '.*')}$`,
          'isu',
        ).test(text);
        assert.equal(wildcardTest(pattern)(text), expected);
      }),
      seeded(2000),
    );
  });
});

describe('Order', () => {
  const compare = (a, b) => compareSortKeys(sortKeyOf(a), sortKeyOf(b));

  it('is natural, without case or accents', () => {
    const ordered = [
      false,
      -1,
      2.5,
      2n ** 60n,
      '',
      '9',
      '10',
      'eth2',
      'ETH10',
      'eth10.1',
      'Österreich',
      'Polen',
      'x99999999999999999998',
      'x99999999999999999999',
    ];
    assert.deepEqual(ordered.toReversed().sort(compare), ordered);
  });

  it('is transitive', () => {
    const text = textOf('0', '1', '9', 'a', 'B', '/', ':');
    fc.assert(
      fc.property(fc.array(text, { minLength: 3, maxLength: 12 }), (texts) => {
        texts
          .sort(compare)
          .forEach((a, index) =>
            texts.slice(index).forEach((b) => assert.ok(compare(a, b) <= 0 && compare(b, a) >= 0)),
          );
      }),
      seeded(500),
    );
  });

  it('picks the first items of a long list as a full sort does', () => {
    const items = Array.from({ length: 9000 }, (_, index) => (index * 7919) % 4001);
    for (const count of [0, 1, 100, 5000, Infinity]) {
      assert.deepEqual(
        finish(least(items, count, (a, b) => a - b)),
        items.toSorted((a, b) => a - b).slice(0, count),
      );
    }
  });
});
