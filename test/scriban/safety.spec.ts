import assert from 'node:assert/strict';
import fc from 'fast-check';
import { previewTemplate } from '../../src/domain/generators/preview.js';
import { Refusal } from '../../src/domain/refusal.js';
import { seeded } from '../support/property.js';
import { ci, renderScript, renderText } from './render.js';
import { atoms, builtinNames, sampleAttributes, scripts, tokenSoup } from './sources.js';

const inputs = ci(sampleAttributes, { 'in p': [sampleAttributes, {}] });

function givesResultOrTemplateError(template, mode: 'script' | 'text' = 'script') {
  try {
    const { output } = previewTemplate(template, mode, inputs);
    assert.ok(output === null || typeof output === 'string');
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    assert.match(error.code, /^template\.(syntax|failed)$/);
    assert.ok(Number(error.data.line) >= 1 && Number(error.data.column) >= 1);
  }
}

describe('An untrusted template', function () {
  this.timeout(60_000);

  it('gives a result or a template error, whatever its text', () => {
    const property = fc.property(tokenSoup, (source) => {
      givesResultOrTemplateError(source);
      givesResultOrTemplateError(`{{${source}`, 'text');
    });
    fc.assert(property, seeded(2000));
  });

  it('gives a result or a template error, whatever it runs', () => {
    fc.assert(
      fc.property(scripts, (source) => givesResultOrTemplateError(source)),
      seeded(1500),
    );
  });

  it('gives a result or a template error, whatever it passes to a built-in', () => {
    const args = fc.array(atoms, { minLength: 1, maxLength: 3 });
    const property = fc.property(fc.constantFrom(...builtinNames), args, (name, values) =>
      givesResultOrTemplateError(`${name}(${values.join(', ')})`),
    );
    fc.assert(property, seeded(4000));
  });

  it('finds nothing of the host behind any name', () => {
    for (const target of ['{}', '[]', '"a"', '1.5', 'string', 'attributes', 'this', '(1..2)']) {
      for (const name of ['constructor', '__proto__', 'prototype', 'items', 'members', 'source']) {
        assert.equal(renderScript(`x = ${target}; x.${name}; x["${name}"]; ${name}`), null);
      }
    }
    assert.equal(
      renderScript('x = {}; x.__proto__ = {a: 1}; x.a; x | object.keys'),
      '["__proto__"]',
    );
    assert.throws(() => renderScript('string.upcase = 1'), /read-only/);
    assert.throws(() => renderScript('include "other"'), /cannot include/);
  });

  it('is stopped by a budget', () => {
    const runaways = [
      'while true; end',
      'for i in 1..1000000000; end',
      'func f; f; end; f',
      `func f; ret ${'['.repeat(40)}f${']'.repeat(40)}; end; f`,
      'func f(x = f); end; f',
      'x = "x | object.eval"; x | object.eval',
      'x = "ab"; while true; x += x; end',
      'x = [1]; while true; x += x; end',
      'x = 3; while true; x *= x; end',
      'x = [1]; for i in 1..50; x = [x, x]; end; x',
      'x = []; x[0] = x; x | object.to_json',
      'x = []; x[0] = x; y = []; y[0] = y; x == y',
      'x = []; x[2000000000] = 1',
      '"a" * 2000000000',
      '"a" | string.pad_left 2000000000',
      '1..2000000000 | array.join ""',
      '[] | array.insert_at 2000000000 1',
      'x = "a" * 9000; x | string.replace "a" x',
      'x = "a" * 9000; x | regex.replace "a" "$_"',
      '"a" | regex.match ("(" + "a" * 900 + "){1000}")',
      '"a" * 9000 | regex.matches "a*b|a"',
    ];
    for (const source of runaways) {
      const refusal = { code: 'template.failed', message: /steps|at most|nested/ };
      assert.throws(() => renderScript(source), refusal, source);
      assert.throws(() => renderText(`{{ ${source} }}`), refusal, source);
    }
  });

  it('is refused when too long or too deep to parse', () => {
    const sources = [
      ...['(', '[', '{a:', '!', '$"{', 'if 1;', 'do;', '1?1:'].map((open) => open.repeat(5000)),
      ...['+1', '|f', '.a', '[0]'].map((link) => `x${link.repeat(5000)}`),
      `1|x${'+1'.repeat(20_000)}`,
      `${'a['.repeat(40)}0${']++'.repeat(40)}`,
      `${'a[do;'.repeat(25)}0${';end]+=1'.repeat(25)}`,
      ' '.repeat(50_001),
    ];
    for (const source of sources) {
      assert.throws(() => renderScript(source), { code: 'template.syntax' }, source.slice(0, 20));
    }
  });

  it('matches in linear time, and names what it cannot match', () => {
    assert.equal(renderScript('"a" * 500 + "!" | regex.match "^(a+)+$"'), '[]');
    assert.throws(() => renderScript('"aa" | regex.match `(a)\\1`'), /backreferences/);
  });
});
