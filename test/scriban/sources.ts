import fc from 'fast-check';
import { builtins } from '../../src/scriban/builtins/index.js';
import { ScriptObject } from '../../src/scriban/runtime/values.js';
import { makeValue } from '../../src/domain/values/value.js';

const oneOf = (words) => fc.constantFrom(...words.split(/\s+/));
const from = (parts, write) => fc.tuple(...parts).map((drawn) => write(...drawn));

export const builtinNames = [...builtins].flatMap(([name, library]) =>
  library instanceof ScriptObject ? library.keys().map((key) => `${name}.${key}`) : [],
);

export const atoms = oneOf(`
  0 1 2 (-1) 7 2147483647 (-2147483648) 9007199254740993 1e300 0.5 (0.0/0) (1/0) 1.5e300 1.10m 0m 2f
  null true false empty this $ $0 x y f $v "" "a" "a.b" "<" "N2" "G3" "#,0.0e0;(0)" "%F%c%g" "yyyy"
  "2020-02-29" "1:02" "x+1" "(a|b)*" "$1" "[" "i" "de-DE" "__proto__" "é😀" "\\ud800" [] [1,"a",null]
  {} {a:1} (1..3) (date.parse("9999-12-31")) (timespan.from_days(2)) @f @string.upcase @array.each
  attributes attributes.a attributes.n attributes.none attributes.doc attributes.list
  related("<","p") related(">","q")`);

const operators = oneOf('+ - * / // % == != < >= && || ?? ?! .. ..< << >>');
const names = oneOf('a n none size doc year days');

export const { block: scripts } = fc.letrec((tie) => {
  const [value, block] = [tie('value'), tie('block')];
  const variable = oneOf('x y $v');
  const cis = fc.oneof(oneOf('related("<","p") related(">","q") x y'), value);
  const arrayCall = oneOf('first last size reverse uniq map("a") map("n") sort("n") limit(1)');
  const small = { depthSize: 'small', maxDepth: 3 } as const;
  return {
    value: fc.oneof(
      small,
      atoms,
      from([value, operators, value], (a, operator, b) => `(${a} ${operator} ${b})`),
      from([value, names], (a, name) => `(${a})?.${name}`),
      from([variable, names], (a, name) => `${a}?.${name}`),
      from([value, value], (a, b) => `(${a})[${b}]`),
      from([value, value, value], (a, b, c) => `(${a} ? ${b} : ${c})`),
      from([value, value], (a, b) => `[${a}, $"{${b}}"]`),
      from([cis, arrayCall], (a, call) => `(${a} | array.${call})`),
      from(
        [fc.constantFrom('f', ...builtinNames), fc.array(value, { maxLength: 3 })],
        (name, args) => `${name}(${args.join(', ')})`,
      ),
    ),
    statement: fc.oneof(
      small,
      value,
      from([variable, value], (name, a) => `${name} = ${a}`),
      from([variable, value, value], (name, a, b) => `${name}[${a}] = ${b}`),
      from([variable, cis, block], (name, a, body) => `for ${name} in ${a}\n${body}\nend`),
      from([oneOf('if while with'), value, block], (word, a, body) => `${word} ${a}\n${body}\nend`),
      from([oneOf('func~f func~f(x,y...) capture~x wrap~f'), block], (head, body) => {
        return `${head.replace('~', ' ')}\n${body}\nend`;
      }),
      from([oneOf('ret import'), value], (word, a) => `${word} ${a}`),
    ),
    block: fc.array(tie('statement'), { minLength: 1, maxLength: 3 }).map((s) => s.join('\n')),
  };
});

export const tokenSoup = fc
  .array(
    fc.oneof(
      atoms,
      operators,
      fc.string({ maxLength: 3 }),
      fc.constantFrom(' ', '\n'),
      oneOf(`{{ }} {{- ~}} {%{ }%} ( ) [ ] { } $" " ' \` \\ # ## | , : ; . ?. ? = += ++ @ ^ ! $$ 0x 1e
        if else end for in while case when func do ret break capture tablerow for.index limit:`),
    ),
    { maxLength: 12 },
  )
  .chain((tokens) => fc.constantFrom(tokens.join(''), tokens.join(' ')));

export const sampleAttributes = {
  a: 'web',
  n: 3,
  secret: 'unread',
  doc: makeValue('json', '{"a": [1, {"n": 2}]}'),
  list: makeValue('integer', [3, 1]),
};
