import assert from 'node:assert/strict';
import fc from 'fast-check';
import { normalised } from '../../src/domain/unicode.js';
import { seeded } from '../support/property.js';

const forms = ['NFC', 'NFD', 'NFKC', 'NFKD'] as const;

describe('Unicode normal forms', () => {
  it('are the standard ones for text with up to 30 marks in a row', () => {
    const unit = fc.constantFrom(...'au ü한ﬁ\u0301\u0308\u0323\uFF9E\u{1D165}');
    fc.assert(
      fc.property(fc.string({ unit, maxLength: 30, size: 'max' }), (text) => {
        for (const form of forms) assert.equal(normalised(text, form), text.normalize(form));
      }),
      seeded(),
    );
  });

  it('reorder a longer run only 30 marks at a time', () => {
    for (const [late, early] of ['\u0301\u0323', '\u0301\uFF9E', '\u0301\u{1D165}']) {
      const [first, second] = [late.repeat(30), early.repeat(30)];
      const expected = `${first}\u034F${second.normalize('NFKD')}`;
      assert.equal(normalised(first + second, 'NFKD'), expected);
    }
  });
});
