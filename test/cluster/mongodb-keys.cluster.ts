import assert from 'node:assert/strict';
import fc from 'fast-check';
import { equalKey, sortKey } from '../../projections/mongodb/keys.js';
import { compareSortKeys, sortKeyOf } from '../../src/domain/values/compare.js';
import { makeValue } from '../../src/domain/values/value.js';
import { seeded } from '../support/property.js';

const units = [
  ...'001299aAbé~/: \0\x01\x02\x03\u0301\uff5e😀',
  '\ud83d',
  '\ude00',
  '0000000000',
  '1234567890',
];
const text = fc.array(fc.constantFrom(...units), { maxLength: 5 }).map((parts) => parts.join(''));
const nearEdge = fc
  .tuple(fc.constantFrom(2n ** 53n, 2n ** 63n - 2000n, -(2n ** 62n)), fc.bigInt(-1500n, 1500n))
  .map(([edge, step]) => edge + step);
const number = fc.oneof(
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  fc.integer({ min: -2, max: 2 }),
  nearEdge,
  nearEdge.map(Number),
);
const instant = fc.constantFrom(
  '2026-03-01T08:00:00.000000Z',
  '2026-03-01T09:00:00.000000+01:00',
  '2026-03-01T08:00:00.000000001Z',
  '0001-01-01T00:00:00.000000Z',
);
const listOf = (type, item) =>
  fc.array(item, { maxLength: 3 }).map((items) => makeValue(type, items));
const value = fc.oneof(
  text,
  number,
  fc.boolean(),
  listOf('text', text),
  listOf('double', number),
  listOf('datetime', instant),
);

const asStored = (key) => Buffer.from(key, 'utf8');

describe('The keys stored in MongoDB', () => {
  for (const [name, arbitrary] of Object.entries({
    texts: text,
    numbers: number,
    'any values': value,
  })) {
    it(`order ${name} by their bytes as a full node orders them`, () => {
      const agrees = fc.property(arbitrary, arbitrary, (a, b) => {
        const expected = Math.sign(compareSortKeys(sortKeyOf(a), sortKeyOf(b))) + 0;
        assert.equal(Buffer.compare(asStored(sortKey(a)), asStored(sortKey(b))), expected);
      });
      fc.assert(agrees, seeded(5000));
    });
  }

  it('are equal only for the same text, however long or broken', () => {
    const padded = fc
      .tuple(fc.constantFrom('', 'x'.repeat(63)), text)
      .map((parts) => parts.join(''));
    const agrees = fc.property(padded, padded, (a, b) => {
      assert.equal(asStored(equalKey(a)).equals(asStored(equalKey(b))), a === b);
    });
    fc.assert(agrees, seeded(2000));
    assert.notDeepEqual(asStored(equalKey('\ud83d')), asStored(equalKey('\ude00')));
  });
});
