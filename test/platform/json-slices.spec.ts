import assert from 'node:assert/strict';
import fc from 'fast-check';
import { stringifyJson } from '../../src/domain/json.js';
import { finish } from '../../src/domain/work.js';
import { parseUsualCandidates } from '../../src/features/ingest/usual-candidates.js';
import { parseDocument } from '../../src/platform/documents.js';
import { SlicedJson } from '../../src/platform/json-slices.js';
import { host } from '../features/ingest/support.js';
import { seeded } from '../support/property.js';

function sliced(bytes, sliceBytes) {
  const json = finish(SlicedJson.read(bytes, parseUsualCandidates, sliceBytes));
  const members = Object.entries(json.outline as object);
  return Object.fromEntries(
    members.map(([key, value]) => [
      key,
      Array.isArray(value) ? [...json.partsOf(value)].flat() : value,
    ]),
  );
}

const whole = (bytes) => parseDocument(bytes, { format: 'json' });

function outcome(read) {
  try {
    return { value: read() };
  } catch ({ code }) {
    return { code };
  }
}

const tricky = fc.string({ unit: fc.constantFrom(...'"\\,[]{}: 1é😀\n') });
const entry = fc.oneof(
  fc.jsonValue({ maxDepth: 3 }),
  tricky,
  fc.bigInt(),
  fc.dictionary(tricky, fc.array(tricky)),
);
const word = fc.oneof(fc.string({ maxLength: 20, size: 'max' }), tricky);
const value = fc.record(
  { type: fc.constant('Text'), isArray: fc.boolean(), values: fc.array(word, { maxLength: 2 }) },
  { requiredKeys: ['type', 'values'] },
);
const candidate = fc.record({
  tempID: word,
  idMethod: fc.constantFrom(
    { attributes: ['a'] },
    { attributes: [{}] },
    { attributes: ['b'] },
    null,
  ),
  attributes: fc.array(fc.record({ name: fc.constantFrom('a', 'a long name of it'), value }), {
    maxLength: 3,
  }),
});
const cis = fc.oneof(fc.array(entry), { arbitrary: fc.array(candidate), weight: 2 });
const text = fc
  .tuple(fc.record({ cis, other: entry, relations: fc.array(entry) }), fc.constantFrom(0, 2))
  .map(([document, indent]) => stringifyJson(document, indent));
const sliceBytes = fc.integer({ min: 0, max: 400 });

describe('JSON in slices', () => {
  it('reads what plain parsing reads, in every encoding', () => {
    const form = fc.constantFrom<[string, BufferEncoding]>(
      ['', 'utf8'],
      ['\uFEFF', 'utf8'],
      ['\uFEFF', 'utf16le'],
    );
    fc.assert(
      fc.property(text, sliceBytes, form, (json, size, [mark, encoding]) => {
        assert.deepEqual(
          sliced(Buffer.from(mark + json, encoding), size),
          whole(Buffer.from(json)),
        );
      }),
      seeded(200),
    );
  });

  it('refuses what plain parsing refuses', () => {
    const damage = fc.tuple(
      fc.nat(),
      fc.constantFrom(0, 1, 10_000),
      fc.constantFrom('', ...'",[]{}\\1'),
    );
    fc.assert(
      fc.property(text, sliceBytes, damage, (json, size, [seed, removed, inserted]) => {
        const at = 1 + (seed % json.length);
        const bytes = Buffer.from(json.slice(0, at) + inserted + json.slice(at + removed));
        const [got, wanted] = [outcome(() => sliced(bytes, size)), outcome(() => whole(bytes))];
        assert.deepEqual([got.value, got.code], [wanted.value, wanted.code]);
      }),
      seeded(600),
    );
  });

  it('reads the usual spelling of candidates without the general parser', () => {
    const usual = [host('web', { cpu: 2, tags: ['a', 'b'] }), host('a "quoted" name')];
    for (const indent of [0, 2]) {
      assert.deepEqual(
        parseUsualCandidates(JSON.stringify(usual, null, indent).slice(1, -1)),
        usual,
      );
    }
  });

  it('holds the limit on nesting', () => {
    const nested = (depth) =>
      Buffer.from(`{"cis":${'['.repeat(depth - 1)}${']'.repeat(depth - 1)}}`);
    assert.deepEqual(sliced(nested(64), 10), whole(nested(64)));
    assert.throws(() => sliced(nested(65), 10), { code: 'json.too-deep' });
  });
});
