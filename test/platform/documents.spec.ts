import assert from 'node:assert/strict';
import fc from 'fast-check';
import { stringify } from 'yaml';
import { parseDocument } from '../../src/platform/documents.js';
import { seeded } from '../support/property.js';

const parse = (text, format?) => parseDocument(Buffer.from(text), { format });

describe('Parsing a document', () => {
  it('reads the same data from JSON and YAML', () => {
    const property = fc.property(fc.jsonValue({ maxDepth: 4 }), (value) => {
      const json = JSON.stringify({ value });
      assert.deepEqual(
        parse(stringify(JSON.parse(json), { defaultKeyType: 'QUOTE_DOUBLE' })),
        parse(json),
      );
    });
    fc.assert(property, seeded());
  });

  it('keeps 64-bit integers, and takes UTF-16', () => {
    for (const text of ['{"n": 9223372036854775807}', 'n: 9223372036854775807']) {
      assert.deepEqual(parseDocument(Buffer.from(text, 'utf16le')), { n: 9223372036854775807n });
    }
  });

  it('leaves dates, "no" and keys as text', () => {
    assert.deepEqual(parse('007: no\rday: 2026-01-02\r'), { '007': 'no', day: '2026-01-02' });
    assert.deepEqual(Object.keys(parse('__proto__: {a: 1}')), ['__proto__']);
  });

  it('follows aliases and merge keys', () => {
    assert.deepEqual(parse('a: &a {x: 1, y: 2}\nb: {y: 3, <<: *a}\n---\n').b, { x: 1, y: 3 });
  });

  for (const [text, line, column] of [
    ['{\n"a": 1,\n}', 3, 1],
    ['{\n"a": x}', 2, 6],
    [`{"first": "${'a'.repeat(50)}",\n"second": oops, "third": "${'b'.repeat(50)}"}`, 2, 11],
    ['a: 1\nb: 2\na: 3', 3, 1],
    ['a: 1\n\tb: 2', 2, 1],
    ['a: &a [*a]', 1, 8],
    ['a: .inf', 1, 4],
    ['a: !vault x', 1, 4],
    ['a: 1\n---\nb: 2', 2, 1],
  ]) {
    it(`names line and column for ${JSON.stringify(text).slice(0, 30)}`, () => {
      assert.throws(() => parse(text), { kind: 'malformed', data: { line, column } });
    });
  }

  it('limits depth and aliases', () => {
    assert.throws(() => parse('['.repeat(100_000), 'yaml'), { code: 'yaml.too-deep' });
    assert.throws(() => parse('['.repeat(100_000), 'json'), { code: 'json.too-deep' });
    const chain = (length, item) =>
      Array.from({ length }, (_, n) => `k${n}: &k${n} [${n ? item(`*k${n - 1}`) : 1}]`).join('\n');
    assert.throws(() => parse(chain(70, (alias) => alias)), { code: 'yaml.too-deep' });
    assert.throws(() => parse(chain(30, (alias) => `${alias}, ${alias}`)), {
      code: 'yaml.too-many-aliases',
    });
  });
});
