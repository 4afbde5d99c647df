import assert from 'node:assert/strict';
import fc from 'fast-check';
import { fromPlain } from '../../../src/domain/values/convert.js';
import { fromOmnikeeper, toOmnikeeper } from '../../../src/domain/values/omnikeeper.js';
import { MASK } from '../../../src/domain/values/value.js';
import { seeded } from '../../support/property.js';

const dates = fc.date({ min: new Date(0), max: new Date(4e12), noInvalidDate: true });
const plains = {
  text: fc.string(),
  multiline_text: fc.string(),
  integer: fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
  double: fc.double({ noNaN: true, noDefaultInfinity: true }),
  boolean: fc.boolean(),
  datetime: fc
    .tuple(dates, fc.constantFrom('Z', '+01:00', '-09:30'))
    .map(([date, offset]) => date.toISOString().replace('Z', offset)),
  json: fc.jsonValue({ maxDepth: 2 }),
  yaml: fc.constant('a: 1'),
};

describe("omnikeeper's form of a value", () => {
  it('carries every entry there and back', () => {
    const values = Object.entries(plains).flatMap(([type, plain]) => [
      plain.map((one) => fromPlain({ type, isArray: false, value: one })),
      fc.array<unknown>(plain).map((many) => fromPlain({ type, isArray: true, value: many })),
    ]);
    fc.assert(
      fc.property(fc.oneof(fc.constant(MASK), ...values), (entry) => {
        assert.deepEqual(fromOmnikeeper(toOmnikeeper(entry)), entry);
      }),
      seeded(500),
    );
  });

  it('prints as .NET does, and reads the spellings of GraphQL', () => {
    const printed = (type, text) => toOmnikeeper(fromOmnikeeper({ type, values: [text] }));
    assert.deepEqual(printed('DATE_TIME_WITH_OFFSET', '2024-03-01T08:00:00+01:00'), {
      type: 'DateTimeWithOffset',
      isArray: false,
      values: ['2024-03-01T08:00:00.0000000+01:00'],
    });
    assert.deepEqual(printed('DOUBLE', '1e21').values, ['1E+21']);
    assert.deepEqual(printed('Boolean', 'TRUE').values, ['true']);
  });
});
