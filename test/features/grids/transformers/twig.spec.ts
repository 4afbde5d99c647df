import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Refusal } from '../../../../src/domain/refusal.js';
import { filters } from '../../../../src/features/grids/transformers/twig/filters.js';
import { Meter } from '../../../../src/features/grids/transformers/twig/meter.js';
import { compileTemplate } from '../../../../src/features/grids/transformers/twig/template.js';
import { seeded } from '../../../support/property.js';

const value = {
  name: ' a1 ',
  color: ['red', 'blue'],
  html: '<i>"x"</i>',
  none: null,
  big: 2n ** 63n - 1n,
  at: '2026-03-01T08:05:09.000000Z',
};
const render = (template, data = value) => compileTemplate(template)({ value: data }, new Meter());

describe('Twig templates', function () {
  this.timeout(30_000);

  for (const [template, expected] of [
    [
      '<b>{{ value.name|trim|upper }}</b>{% for c in value.color %} {{ c }}{% endfor %}',
      '<b>A1</b> red blue',
    ],
    [
      '{{ value.html }}|{{ value.html|e }}',
      '&lt;i&gt;&quot;x&quot;&lt;/i&gt;|&lt;i&gt;&quot;x&quot;&lt;/i&gt;',
    ],
    [
      '{{ value.html|raw }} {{ value.html|striptags|length }} {{ true ? "<br>" }}',
      '<i>"x"</i> 3 <br>',
    ],
    ['{{ "a b"|e("url") }} {{ ("<" ~ value.none)|raw|lower }}', 'a%20b &lt;'],
    ['{{ "hELLO wORLD"|capitalize }}, {{ "hELLO wORLD"|title }}', 'Hello world, Hello World'],
    [
      '{{ value.color|join(", ", " and ") }} {{ value.color|first|last }} {{ value.color.1 }}',
      'red and blue d blue',
    ],
    ["{{ 'abc'|replace({'a': 'b', 'ab': 'c', c: '$&'}) }}", 'c$&amp;'],
    [
      '{{ 1234.565|number_format(2, ",", ".") }} {{ value.big|number_format }} {{ -2.5|round }}',
      '1.234,57 9,223,372,036,854,775,807 -3',
    ],
    [
      '{{ value.at|date }}; {{ value.at|date("D jS, H:i:s P", "Asia/Kolkata") }}; {{ value.none|date }}',
      'March 1, 2026 08:05; Sun 1st, 13:35:09 +05:30; ',
    ],
    [
      '{% if value.x is defined %}a{% elseif value.none is defined and value.color is iterable %}b{% else %}c{% endif %}',
      'b',
    ],
    [
      '{% for k, v in {a: 1, b: {c: 2}|length} %}{{ loop.index }}{{ k }}{{ v }}{{ not loop.last ? "," }}{% endfor %}',
      '1a1,2b1',
    ],
    ['{% for x in value.missing %}a{% else %}none{% endfor %}', 'none'],
    [
      '{% set n = 0 %}{% for i in 1..4 %}{% set n = n + i %}{% set m = 1 %}{% endfor %}{{ n }}{{ m }}{{ i }}',
      '10',
    ],
    ['{% set b %}<b>{{ "&" ~ "" }}</b>{% endset %}{{ b }}', '<b>&amp;</b>'],
    ['a {#- note -#} b {{- 1 -}} c{% if 1 %}\nd{% endif %}', 'ab1cd'],
    [
      '{{ 1 + 2 * 3 ** 2 }} {{ 7 // 2 }} {{ value.x ?? "d" }} {{ 0 ?: "e" }} {{ max(1, 5) }}',
      '19 3 d e 5',
    ],
    [
      '{{ "red" in value.color }}{{ "x" not in "abc" }}{{ "10" > 9 }}{{ 4 is divisible by(2) }}{{ "ab" starts with "b" }}',
      '1111',
    ],
    [
      '{{ "b,c,a"|split(",")|sort|reverse|slice(0, 2)|merge([1])|join }} {{ value.x|default("-") }}',
      'cb1 -',
    ],
    [
      '{{ value.constructor }}{{ value["__proto__"] }}{{ value.color.length }}{{ "a".text }}{{ process }}',
      '',
    ],
  ]) {
    it(`renders ${JSON.stringify(template)}`, () => assert.equal(render(template), expected));
  }

  const doubling = (step) =>
    `{% set a = "xx" %}{% for i in 1..99 %}{% set a = ${step} %}{% endfor %}`;
  for (const [template, message] of [
    ['\n{% include "x" %}', /Line 2.*tag "include" is not allowed/],
    ['{{ source("x") }}', /function "source" is not allowed/],
    ['{{ value|map("x") }}', /filter "map" is not allowed/],
    ['{{ value.name.trim() }}', /expected "}}"/],
    ['{{ "a" matches "/a/" }}', /"matches" is not allowed/],
    ['{% if 1 %}', /endif/],
    ['{{ 1 / 0 }}', /divides by zero/],
    ['{{ 1..99999999999 }}', /steps/],
    ['{% for a in 1..999 %}{% for b in 1..999 %}{% endfor %}{% endfor %}', /steps/],
    [doubling('a ~ a'), /steps/],
    [doubling('[a, a]'), /steps/],
    [doubling('a|replace({x: a})'), /steps|characters/],
    [`{% for a in 1..999 %}${'x'.repeat(999)}{% endfor %}`, /characters/],
    [`{{ ${'('.repeat(9999)} }}`, /nested/],
    [`{{ ${'{'.repeat(9999)}${'}'.repeat(9999)} }}`, /nested/],
    [`{{ ${'not '.repeat(9999)} }}`, /nested/],
    ['{% if 1 %}'.repeat(999), /nested/],
  ]) {
    it(`refuses ${JSON.stringify(template.slice(0, 70))}`, () =>
      assert.throws(() => render(template), message));
  }

  it('takes a long chain without a deep stack', () => {
    assert.equal(render(`{{ 0${'+1'.repeat(20_000)} }}`), '20000');
  });

  it('lets no markup of a value through any filter but raw', () => {
    const names = fc.constantFrom(...[...filters.keys()].filter((name) => name !== 'raw'));
    const property = fc.property(fc.array(names, { maxLength: 3 }), (chain) => {
      const output = attempt(`{{ value${chain.map((name) => `|${name}`).join('')} }}`, '<script>');
      assert.doesNotMatch(output, /[<>]/);
    });
    fc.assert(property, seeded(500));
  });

  it('renders or refuses any template, and never crashes', () => {
    const atoms = fc.constantFrom(
      'value',
      'value.color',
      'value.big',
      'value.at',
      '0',
      '-1.5',
      '9 ** 300',
      '"a"',
      'null',
      '[]',
      '{a: [1]}',
    );
    const filtered = fc
      .tuple(atoms, fc.constantFrom(...filters.keys()), fc.array(atoms, { maxLength: 3 }))
      .map(([input, name, args]) => `(${input})|${name}(${args.join()})`);
    const marks = fc.constantFrom(...'{{ }} {% %} {# ( [ { . | ? : .. ~ % in is == "'.split(' '));
    const soup = fc
      .array(fc.oneof(atoms, filtered, marks), { maxLength: 5 })
      .map((parts) => parts.join(' '));
    fc.assert(
      fc.property(
        fc.oneof(filtered, soup),
        (inner) => typeof attempt(`{{ ${inner} }}`) === 'string',
      ),
      seeded(2000),
    );
  });
});

function attempt(template, data?) {
  try {
    return render(template, data);
  } catch (error) {
    if (error instanceof Refusal) return '';
    throw error;
  }
}
