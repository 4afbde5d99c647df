import assert from 'node:assert/strict';
import fc from 'fast-check';
import { ExactSum } from '../../../src/domain/questions/exact-sum.js';
import { seeded } from '../../support/property.js';

const double = fc.double({ noNaN: true, min: -1e300, max: 1e300 });

describe('An exact sum', () => {
  it('rounds once, whatever was added and taken away in between', () => {
    const holds = fc.property(double, double, fc.array(double), (a, b, others) => {
      const sum = new ExactSum();
      for (const each of [a, ...others, b]) sum.add(each, 1);
      for (const each of others) sum.add(each, -1);
      // One addition of doubles is rounded correctly.
      assert.equal(Number(sum.total) + 0, a + b + 0);
    });
    fc.assert(holds, seeded(300));
  });

  it('is exact for integers beyond 64 bits', () => {
    const integer = fc.oneof(fc.maxSafeInteger(), fc.bigInt(2n ** 53n, 2n ** 63n - 1n));
    const holds = fc.property(fc.array(fc.tuple(integer, fc.integer())), (terms) => {
      const sum = new ExactSum();
      for (const [each, times] of terms) sum.add(each, times);
      const expected = terms.reduce((all, [each, times]) => all + BigInt(each) * BigInt(times), 0n);
      assert.equal(BigInt(sum.total), expected);
    });
    fc.assert(holds, seeded(300));
  });
});
