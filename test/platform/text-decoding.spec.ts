import assert from 'node:assert/strict';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { decodeText } from '../../src/platform/text-decoding.js';
import { seeded } from '../support/property.js';

describe('Decoding text', () => {
  const unicode = ['utf-8', 'utf-16le', 'utf-16be', 'utf-32le', 'utf-32be'];

  it('reads any text behind a byte-order mark, whatever the option says', () => {
    const property = fc.property(fc.string({ unit: 'grapheme' }), (tail) => {
      for (const encoding of unicode) {
        const bytes = iconv.encode(`\uFEFFa${tail}`, encoding);
        assert.equal(decodeText(bytes, 'windows-1251'), `a${tail}`);
      }
    });
    fc.assert(property, seeded());
  });

  for (const text of ['a', 'name,city\nsw1,München\n', '名前,都市\n東京,大阪\n', 'имя\nМосква']) {
    it(`reads ${JSON.stringify(text)} in every Unicode form without a mark`, () => {
      for (const encoding of unicode) assert.equal(decodeText(iconv.encode(text, encoding)), text);
    });
  }

  it('reads Western text as Windows-1252', () => {
    const text =
      'München; „Größe“ „Fuß“ 5 € – São Paulo, informações, l’été, cœur, 3 m³, 20 °C, Malmö';
    assert.equal(decodeText(iconv.encode(text, 'windows-1252')), text);
  });

  for (const [text, encoding] of [
    ['Москва', 'windows-1251'],
    ['Łódź, Wrocław', 'windows-1250'],
    ['Jiří', 'windows-1250'],
    ['Şişli', 'windows-1254'],
    ['東京都港区', 'shift_jis'],
    ['München', 'cp850'],
    ['München', 'macintosh'],
  ]) {
    it(`asks for the option for ${text} in ${encoding}, and then reads it`, () => {
      const bytes = iconv.encode(`city\n${text}`, encoding);
      assert.throws(() => decodeText(bytes), /line 2.*"encoding" option/);
      assert.equal(decodeText(bytes, encoding), `city\n${text}`);
    });
  }

  it('refuses a file that is only partly UTF-8', () => {
    const bytes = Buffer.concat([Buffer.from('Köln\n'), Buffer.from('Köln', 'latin1')]);
    assert.throws(() => decodeText(bytes), /only partly UTF-8/);
    assert.throws(() => decodeText(bytes, 'utf8'), /Line 2 is not valid utf-8/);
  });

  it('refuses an unknown encoding and UTF-16 that is cut short', () => {
    for (const name of ['klingon', 'hex', '__proto__', 'constructor']) {
      assert.throws(() => decodeText(Buffer.from('a'), name), { code: 'encoding.unknown' });
    }
    assert.throws(() => decodeText(Buffer.from('fffe610062', 'hex')), { code: 'encoding.invalid' });
  });

  it('never makes up a replacement character', () => {
    const property = fc.property(fc.uint8Array(), (bytes) => {
      let text = '';
      try {
        text = decodeText(bytes);
      } catch (error) {
        assert.match(error.message, /"encoding" option/);
      }
      assert.ok(!text.includes('\uFFFD'));
    });
    fc.assert(property, seeded(500));
  });
});
