import fc from 'fast-check';
import { fromStrings } from '../../../src/domain/values/convert.js';
import { valueTypes } from '../../../src/domain/values/value.js';

// Random values of every type, with the texts that trouble spreadsheets.

const pieces = [
  ...'=+-@\'",;|\t\r\n <&_[0\0\x1a\uFEFF',
  '\r\n',
  '007',
  '-5',
  '_x000D_',
  'sep=',
  'Total',
  '1e5',
];
export const text = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.string({ unit: fc.constantFrom(...pieces), maxLength: 5 }),
);
const instant = fc.date({
  min: new Date('0002-01-01'),
  max: new Date('9998-01-01'),
  noInvalidDate: true,
});
const texts = {
  text,
  multiline_text: text,
  integer: fc.oneof(fc.integer(), fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)).map(String),
  double: fc
    .oneof(
      fc.double({ noNaN: true, noDefaultInfinity: true }),
      fc.integer({ min: -9999, max: 9999 }).map((n) => n / 1000),
    )
    .map(String),
  boolean: fc.boolean().map(String),
  datetime: fc
    .tuple(instant, fc.constantFrom('', '001', '123456'), fc.constantFrom('Z', '+05:30', '-08:00'))
    .map(([date, finer, offset]) => date.toISOString().replace('Z', finer + offset)),
  json: fc.oneof(
    fc.json({ maxDepth: 2 }),
    fc.constantFrom(' { "a" : 9223372036854775807 }\n', '-1', '"=a"'),
  ),
  yaml: fc.constantFrom('', '- a\n- b\n', '  a: 1\r\n  b: "x"', '-5', '# note'),
};

export const cells = ({ type, isArray }) =>
  fc.option(
    fc
      .array(texts[type], isArray ? { maxLength: 3 } : { minLength: 1, maxLength: 1 })
      .map((items) => fromStrings(type, isArray, items)),
    { nil: undefined },
  );
export const shape = fc.record({ type: fc.constantFrom(...valueTypes), isArray: fc.boolean() });
