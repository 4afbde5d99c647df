import assert from 'node:assert/strict';
import fc from 'fast-check';
import { compileGenerator } from '../../../src/domain/generators/compile.js';
import { previewTemplate } from '../../../src/domain/generators/preview.js';
import { GeneratorFailure } from '../../../src/domain/generators/program.js';
import { Refusal } from '../../../src/domain/refusal.js';
import { fromPlain } from '../../../src/domain/values/convert.js';
import { makeValue } from '../../../src/domain/values/value.js';
import { ci } from '../../scriban/render.js';
import { sampleAttributes, scripts } from '../../scriban/sources.js';
import { seeded } from '../../support/property.js';

const compile = (template, shape = {}) =>
  compileGenerator({ attributeName: 'x', template, ...shape });
const run = (template, attributes = {}, shape = {}) => compile(template, shape).run(ci(attributes));
const failureOf = (result) => (assert.ok(result instanceof GeneratorFailure), result);
const ramTotal = 'total = 0\nfor server in related "<" "in"\n total += server.ram ?? 0\nend\ntotal';

describe('A compiled generator', () => {
  it('gives text unless it names a type', () => {
    const name = { first_name: 'Ada', last_name: 'L' };
    assert.equal(run("attributes.first_name + ' ' + attributes.last_name", name), 'Ada L');
    assert.equal(run('attributes.a + attributes["b.c d?"]', { a: 1, 'b.c d?': 2 }), '3');
    assert.equal(run('""'), '');
    for (const silent of ['null', 'x = 1', '', 'if false; 1; end'])
      assert.equal(run(silent), undefined);
  });

  it('maps states with case', () => {
    const template = 'case attributes.state\nwhen 0\n"ok"\nwhen 1\n"warning"\nelse\n"unknown"\nend';
    const results = [{ state: 0 }, { state: 1 }, { state: 9 }, {}].map((one) => run(template, one));
    assert.deepEqual(results, ['ok', 'warning', 'unknown', 'unknown']);
  });

  it('gives no attribute when it computes with a missing one', () => {
    for (const template of [
      'attributes.m',
      'attributes.a + " " + attributes.m',
      'x = attributes.m * 2; "n"; x',
      '$"{attributes.m}!"',
      'attributes.m.deep[0]',
      'attributes.m > 1',
      'attributes.m | string.append "x" | string.size',
      '[attributes.a, attributes.m] | array.join "-"',
      '{k: attributes.m} | object.to_json',
      'capture c; attributes.m; end; c + "x"',
    ]) {
      assert.equal(run(template, { a: 'a' }), undefined, template);
    }
  });

  it('can test for a missing attribute', () => {
    for (const template of [
      'attributes.m ?? "yes"',
      '(attributes.m + "x") ?? "yes"',
      'attributes.m | string.upcase | object.default "yes"',
      'attributes.m == null && !attributes.m ? "yes" : "no"',
      'if attributes.m > 1; "no"; else; "yes"; end',
      'for i in attributes.m; "no"; else; "yes"; end',
      '(attributes | object.has_key "m") ? "no" : "yes"',
      '["yes", attributes.m] | array.compact | array.join "-"',
    ]) {
      assert.equal(run(template), 'yes', template);
    }
  });

  it('reads every type of value', () => {
    const rows = [
      ['attributes.v + 1', 9223372036854775806n, '9223372036854775807'],
      ['attributes.v | object.kind', makeValue('double', 2), 'double'],
      ['!attributes.v', false, 'true'],
      ['attributes.v.hour', fromPlain('2026-03-01T08:00:00+02:00', { type: 'datetime' }), '6'],
      ['attributes.v.a[1]', makeValue('json', '{"a": [1, 9007199254740993]}'), '9007199254740993'],
      ['attributes.v.a[0] + 1', makeValue('yaml', 'a:\n  - 4\n'), '5'],
      ['attributes.v | array.join "+"', makeValue('text', ['a', 'b']), 'a+b'],
      [
        'attributes.v | string.upcase | string.size',
        makeValue('multiline_text', 'a\n'.repeat(1e5)),
        '200000',
      ],
    ];
    for (const [template, v, expected] of rows) assert.equal(run(template, { v }), expected);
  });

  it('gives the type that it names, or fails', () => {
    const rows = [
      ['4 / 2', 'integer', false, 2],
      ['"9007199254740993"', 'integer', false, 9007199254740993n],
      ['2', 'double', false, makeValue('double', 2)],
      ['1 < 2', 'boolean', false, true],
      [
        'date.parse "2026-03-01 08:00"',
        'datetime',
        false,
        fromPlain('2026-03-01T08:00:00Z', { type: 'datetime' }),
      ],
      ['{a: [1]}', 'json', false, makeValue('json', '{"a":[1]}')],
      ['[1, null, "b"]', undefined, true, makeValue('text', ['1', 'b'])],
      ['ret 1..2', 'integer', true, makeValue('integer', [1, 2])],
    ];
    for (const [template, type, isArray, expected] of rows) {
      assert.deepEqual(run(template, {}, { type, isArray }), expected);
    }
    for (const template of ['1.5', '"x"', '[1]', '9223372036854775807 + 1']) {
      assert.match(failureOf(run(template, {}, { type: 'integer' })).message, /not integer/);
    }
    assert.match(failureOf(run('1', {}, { isArray: true })).message, /not an array/);
  });

  it('works through thousands of related CIs', () => {
    const servers = Array.from({ length: 5000 }, (_, n) => (n ? { ram: 2, name: `s${n}` } : {}));
    const rack = ci({}, { 'in in': servers });
    assert.equal(compile(ramTotal, { type: 'integer' }).run(rack), 9998);
    const names =
      'related "<" "in" | array.map "name" | array.sort | array.join "," | string.slice 0 6';
    assert.equal(compile(names).run(rack), 's1,s10');
    const list = 'l = []; for s in related "<" "in"; l = l | array.add (s.name ?? ""); end; l.size';
    assert.equal(compile(list).run(rack), '5000');
    assert.equal(compile('related ">" "in" | array.size').run(rack), '0');
  });

  it('is refused with line and column', () => {
    assert.throws(() => compile('1 +\n*'), {
      code: 'template.syntax',
      data: { line: 2, column: 1 },
    });
    for (const name of ['date.now', 'date["utc_now"]', 'math.uuid', 'math.random 1 2']) {
      const refusal = { code: 'template.nondeterministic', data: { line: 1, column: 5 } };
      assert.throws(() => compile(`x = ${name}`), refusal);
    }
  });

  it('fails on reaching the clock by another way', () => {
    for (const template of ['d = date; d.now', 'import math; uuid', '"date.now" | object.eval']) {
      assert.match(failureOf(run(template)).message, /clock|random/);
    }
  });

  it('warns of names that nothing sets', () => {
    assert.match(compile('attribute.x').warnings.join(), /`attribute`.*Did you mean `attributes`/);
    assert.match(compile('hostname').warnings.join(), /`attributes.hostname`/);
    assert.match(compile('"a" | string.upper').warnings.join(), /`string.upper` is not a built-in/);
    assert.deepEqual(compile(`f(a) = a; ${ramTotal}`).warnings, []);
  });

  it('knows what it reads', () => {
    const rows = [
      ['attributes.a + attributes["b c"].d', ['a', 'b c'], []],
      [ramTotal, ['ram'], [{ direction: 'in', predicate: 'in' }]],
      ['(related ">" attributes.p | array.first)?.name', ['name', 'p'], [{ direction: 'out' }]],
      ['attributes[attributes.key]', 'all', []],
      ['related "<" "p"', 'all', [{ direction: 'in', predicate: 'p' }]],
      ['attributes.code | object.eval', 'all', [{ direction: 'in' }, { direction: 'out' }]],
    ];
    for (const [template, names, relations] of rows) {
      const { reads, follows } = compile(template);
      assert.deepEqual([reads === 'all' ? reads : [...reads].sort(), follows], [names, relations]);
    }
  });

  it('reads nothing that it did not announce, and answers alike each time', function () {
    this.timeout(60_000);
    const property = fc.property(scripts, (template) => {
      let program;
      try {
        program = compile(template);
      } catch (error) {
        return error instanceof Refusal;
      }
      const { reads, follows } = program;
      const watched = {
        attribute: (name) => (
          assert.ok(reads === 'all' || reads.has(name)),
          sampleAttributes[name]
        ),
        attributeNames: () => (assert.equal(reads, 'all'), Object.keys(sampleAttributes)),
        related: (direction, predicate) => {
          const covers = (one) =>
            one.direction === direction && (one.predicate ?? predicate) === predicate;
          assert.ok(follows.some(covers));
          return [watched, watched];
        },
      };
      const first = program.run(watched);
      assert.deepEqual([program.run(watched), program.run(watched)], [first, first]);
      return true;
    });
    fc.assert(property, seeded(1500));
  });

  it('reuses a failure only for inputs that answer alike', () => {
    const program = compile('while attributes.spin\nend\nattributes.name');
    const results = [1, 2, 3].map((name) => program.run(ci({ spin: true, name })));
    assert.match(failureOf(results[0]).message, /10000 steps/);
    assert.equal(results[2], results[1]);
    assert.equal(program.run(ci({ spin: false, name: 'a' })), 'a');
  });

  it('can run while another run of it is under way', () => {
    const program = compile('x = attributes.a; x + (attributes.inner ?? "") + x');
    const outer = {
      ...ci(),
      attribute: (name) => (name === 'a' ? 'o' : program.run(ci({ a: 'i' }))),
    };
    assert.equal(program.run(outer as never), 'oiio');
  });
});

describe('A preview', () => {
  it('renders as Scriban does, and warns where a generator would differ', () => {
    const { output, warnings } = previewTemplate('"a" + attributes.m', 'script', ci());
    assert.equal(output, 'a');
    assert.match(warnings.join(), /a generator would give no attribute/);
    assert.deepEqual(previewTemplate('attributes.m', 'script', ci()), {
      output: null,
      warnings: [],
    });
    assert.equal(previewTemplate('<{{ attributes.m }}>', 'text', ci()).output, '<>');
  });
});
