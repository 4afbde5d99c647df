import assert from 'node:assert/strict';
import { renderScript, renderText } from './render.js';

function gives(title, rows, render = renderScript) {
  it(title, () => {
    for (const [template, expected] of rows) assert.equal(render(template), expected, template);
  });
}

describe('The Scriban language', () => {
  gives('keeps integers exact, and prints reals as .NET does', [
    ['9007199254740991 + 2', '9007199254740993'],
    ['9223372036854775807 - 1', '9223372036854775806'],
    ['9223372036854775807 // 10', '922337203685477580'],
    ['3037000500 * 3037000500', '9223372037000250000'],
    ['(-7) // 2; " "; (-7) % 2; " "; 0 * -1', '-3 -1 0'],
    ['0.1 + 0.2', '0.30000000000000004'],
    ['0.1m + 0.20m; " "; 1m / 3', '0.30 0.3333333333333333333333333333'],
    ['1.0e15; " "; 1e-5; " "; 0.0001; " "; 0.1f', '1E+15 1E-05 0.0001 0.1'],
    ['0xFFFFFFFF; " "; 1_000; " "; 1 << 40', '-1 1000 1099511627776'],
  ]);

  gives('has the documented operators', [
    ['null ?? 1; 2 ?! 3; null ?! 4', '13'],
    ['a = {b: null}; a.b?.c.d ?? "none"', 'none'],
    ['[1, 2] + [3] == [1, 2, 3]; [1] << 2; 0 >> [1]', 'true[1, 2][0, 1]'],
    ['3 * "ab"; "x" + null + true + 1.5', 'abababxtrue1.5'],
    ['x = 1; x++; x', '12'],
    ['"abc".size; "abc"[-1]; (5..1)[1]; [].empty?', '3c4true'],
    ['{"a b": [null], c: {d: "e"}}', '{"a b": [null], c: {d: "e"}}'],
    ['"a" |\n string.append "b"\n | string.upcase', 'AB'],
  ]);

  gives('runs loops with their options', [
    ['for i in 1..9 offset: 1 limit: 3; i; end', '234'],
    ['for i in 1..9 reversed limit: 2; i; end', '98'],
    ['for i in []; i; else; "none"; end', 'none'],
    ['for pair in {a: 1, b: 2}; pair.key; pair.value; end', 'a1b2'],
    [
      'i = "kept"; for i in 1..2; for j in 1..2; for.index; end; for.last; end; i',
      '01false01truekept',
    ],
    ['for i in 1..1000000000; if i > 2; break; end; i; end', '12'],
    [
      'tablerow i in 1..3 cols: 2; i; end',
      '<tr class="row1"><td class="col1">1</td><td class="col2">2</td></tr>\n<tr class="row2"><td class="col1">3</td></tr>\n',
    ],
    ['case 2; when 1 || 2; "low"; when 2; "again"; end', 'low'],
  ]);

  gives('scopes variables by the kind of function', [
    ['func f; a = 2; $b = 2; end; a = 1; $b = 1; f; a; $b', '21'],
    ['func f(x); a = x; end; a = 1; f 2; a', '1'],
    ['func fib(n); ret n < 2 ? n : fib(n - 1) + fib(n - 2); end; fib 10', '55'],
    ['func f; for i in 1..5; if i == 2; ret i; end; end; end; f; i ?? "gone"', '2gone'],
    ['func b; "["; $$; "]"; end; func bb; wrap b; $$; $$; end; end; wrap bb; "x"; end', '[xx]'],
    ['a = {x: 1}; with a; b = this; end; a.b.x', '1'],
  ]);

  gives(
    'indents and trims text',
    [
      ['{{ v = "a\\nb\\n" ~}}\n  {{ v }}c', '  a\n  b\nc'],
      ['{{ v = "a\\nb" -}}\n  {{ v }}', 'a\nb'],
      ['  {{ "a" }}\n  {{ "b"; "\\n"; "c" }}', '  a\n  b\n  c'],
      ['a\r\n  {{~ 1 ~}}  \r\nb', 'a\r\n1b'],
      ['{{ 1 # note -}} b {%{ {{x}} }%}', '1b  {{x}} '],
      ['{{ case 1 }} {{ when 1 }}one{{ end }}', 'one'],
    ],
    renderText,
  );

  it('says where a template is wrong', () => {
    const rows = [
      ['1 +\n  (2 * )', 'template.syntax', 2, 8],
      ['x = 1\nif x\n  2', 'template.syntax', 2, 1],
      ['"a\\d"', 'template.syntax', 1, 3],
      ['1\n "open', 'template.syntax', 2, 2],
      ['x = $$', 'template.syntax', 1, 5],
      ['x = 1\n2 + x // 0', 'template.failed', 2, 7],
      ['1 | string.nope', 'template.failed', 1, 5],
      ['\n"1 +" | object.eval', 'template.failed', 2, 9],
    ] as const;
    for (const [template, code, line, column] of rows) {
      assert.throws(() => renderScript(template), { code, data: { line, column } }, template);
    }
  });
});

describe("Scriban's built-ins", () => {
  gives('work on arrays', [
    ['["b", "A", "a", null, "B"] | array.sort', '[null, "a", "A", "b", "B"]'],
    ['[{a: {b: 2}}, {a: {b: 1}}] | array.sort "a.b" | array.map "a"', '[{b: 1}, {b: 2}]'],
    ['[{a: 1}, {}, {a: null}] | array.map "a"', '[1, null]'],
    ['[1, "1", 1.0, 1] | array.uniq; [1] | array.contains "1"', '[1, "1"]false'],
    ['[1] | array.insert_at 3 2; [1] | array.remove_at 5', '[1, null, null, 2][1]'],
    ['1..5 | array.filter @(do; ret $0 % 2 == 1; end) | array.each @math.abs', '[1, 3, 5]'],
  ]);

  gives('work on text', [
    ['"a,,b" | string.split ","; "straße" | string.upcase', '["a", "b"]STRAßE'],
    ['"aXbX" | string.replace_first "X" "$&" fromEnd: true', 'aXb$&'],
    ['"aXbx" | string.index_of "X" 2 stringComparison: "OrdinalIgnoreCase"', '3'],
    ['("3000000000" | string.to_int) ?? "no"; "3000000000" | string.to_long', 'no3000000000'],
    ['" Rack #4, é " | string.handleize', 'rack-4-é'],
    [
      '"é \'a\' & b" | html.escape; "é a/b" | html.url_encode',
      '&#233; &#39;a&#39; &amp; b%C3%A9%20a%2Fb',
    ],
    ['"a<!-- > --><style>x</style>b < c" | html.strip', 'ab < c'],
  ]);

  gives('match patterns', [
    ['"web-07" | regex.replace `(?<role>\\w+)-(\\d+)` `$2.${role}$$$9`', '07.web$$9'],
    ['"Müller x" | regex.match `^ \\w+ # the name` "x"', '["Müller"]'],
    ['"a1b" | regex.split `(\\d)`; "A" | regex.match "a(b)?" "i"', '["a", "1", "b"]["A", ""]'],
    ['"ab" | regex.replace "" "-"; "x=1" | regex.match `(?<==)\\d`', '-a-b-["1"]'],
    ['"a b\\n" | regex.escape', 'a\\ b\\n'],
  ]);

  gives('round and format numbers', [
    ['math.round 2.5; math.round 3.5; math.divided_by (-7) 2', '24-4'],
    ...[
      ['1234567.891', 'N2', '1,234,567.89'],
      ['0.256', 'P1', '25.6 %'],
      ['1234.5', 'E2', '1.23E+003'],
      ['1234.5', 'G2', '1.2E+03'],
      ['0.5', 'F0', '1'],
      ['(-5)', 'D3', '-005'],
      ['(-1)', 'x', 'ffffffff'],
      ['9223372036854775807', 'N0', '9,223,372,036,854,775,807'],
      ['1234.5', '#,##0.00', '1,234.50'],
      ['0.5', '#.##', '.5'],
      ['9.999', '0.##', '10'],
      ['5551234', '###-####', '555-1234'],
      ['(-3)', '0;(0)', '(3)'],
      ['1500000', "0,,.0 'MB'", '1.5 MB'],
      ['12345', '0.0e+00', '1.2e+04'],
    ].map(([value, format, expected]) => [`math.format ${value} "${format}"`, expected]),
    ['1234.5 | object.format "N1" "de-DE"', '1.234,5'],
  ]);

  gives('handle dates in UTC', [
    ['date.parse "2024-01-31" | date.add_months 1', '29 Feb 2024'],
    [
      'date.parse "2024-03-01T01:30:00.5+02:00" | date.to_string "%F %T.%L %j"',
      '2024-02-29 23:30:00.500 060',
    ],
    ['date.parse "Tue, 5 Jan 2016 3:04 PM" | object.format "yyyy-M-dd HH:mm"', '2016-1-05 15:04'],
    ['date.parse "03/01/2025"; date.parse "03/01/2025" culture: "en-GB"', '01 Mar 202503 Jan 2025'],
    ['date.parse "20/01/2022 08:32:48 +00:00" culture: "en-GB"', '20 Jan 2022'],
    ['date.parse "2021-01-03" | date.to_string "%V %B" "fr-FR"', '53 janvier'],
    ['(date.parse "2023-02-30") ?? "no date"', 'no date'],
    ['date.format = "%Y"; date.parse "2016/01/05"', '2016'],
    ['date.parse "2016/01/05"', '05 Jan 2016'],
    [
      'd = (date.parse "2016/01/05 12:00") - (date.parse "2016/01/04"); d; " "; d.total_days',
      '1.12:00:00 1.5',
    ],
    ['timespan.parse "1.02:03:04.5"; " "; timespan.parse "02:03"', '1.02:03:04.5000000 02:03:00'],
    ['date.now.year >= 2026 && (math.random 3 4) == 3 && (math.uuid).size == 36', 'true'],
  ]);

  gives('read and write JSON, and evaluate text', [
    [
      '`{"a": [9007199254740993, 1.5, null]}` | object.from_json | object.to_json',
      '{"a":[9007199254740993,1.5,null]}',
    ],
    ['x = 2; ("[x, x * 2]" | object.eval)[1]; "<{{ x }}>" | object.eval_template', '4<2>'],
  ]);
});
