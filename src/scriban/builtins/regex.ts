import { cite, fail } from '../errors.js';
import { ScriptArray, SharedObject } from '../runtime/values.js';
import { builtin, onText, optional, text } from './define.js';
import { type Match, Pattern } from './patterns.js';

const [input, pattern, options] = [text('text'), text('pattern'), optional(text('options'))];

const letters = 'abtnvfre';
const controls = '\x07\b\t\n\v\f\r\x1b';

const groupTexts = ({ groups }: Match) => groups.map((group) => group ?? '');

/** The substitutions of .NET. One that names no group stays as written. */
function substitution(token: string, match: Match, value: string, compiled: Pattern): string {
  switch (token) {
    case '$$':
      return '$';
    case '$&':
      return value.slice(match.start, match.end);
    case '$`':
      return value.slice(0, match.start);
    case "$'":
      return value.slice(match.end);
    case '$_':
      return value;
    case '$+':
      return match.groups.at(-1) ?? '';
    default: {
      const number = compiled.groupNumber(token.replace(/[${}]/g, ''));
      return number === undefined ? token : (match.groups[number] ?? '');
    }
  }
}

function unescaped(escape: string): string {
  const body = escape.slice(1);
  if (/^[ux]./.test(body)) return String.fromCharCode(parseInt(body.slice(1), 16));
  if (/^[0-7]/.test(body)) return String.fromCharCode(parseInt(body, 8));
  if (/^\W$/.test(body)) return body;
  const control = body ? controls[letters.indexOf(body)] : undefined;
  return control ?? fail(`${cite(escape)} stands for no single character.`);
}

export const regexLibrary = new SharedObject({
  escape: onText((value) => {
    return value.replace(/[\\*+?|{[()^$.# \t\n\f\r]/g, (char) => {
      return `\\${letters[controls.indexOf(char)] ?? char}`;
    });
  }, 'pattern'),
  match: builtin([input, pattern, options], (run, value, source, flags) => {
    const match = new Pattern(run, source, flags).matchesIn(value).next().value;
    return match ? groupTexts(match) : [];
  }),
  matches: builtin([input, pattern, options], (run, value, source, flags) => {
    const matches = new Pattern(run, source, flags).matchesIn(value);
    return Array.from(matches, (match) => new ScriptArray(groupTexts(match)));
  }),
  replace: builtin([input, pattern, text('replace'), options], (run, value, source, by, flags) => {
    const compiled = new Pattern(run, source, flags);
    let result = '';
    let position = 0;
    for (const match of compiled.matchesIn(value)) {
      run.spendOnText(by.length);
      result += value.slice(position, match.start);
      result += by.replace(/\$(?:[$&`'_+]|\d+|\{\w+\})/g, (token) => {
        const part = substitution(token, match, value, compiled);
        run.spend(2 + (part.length >> 3));
        return part;
      });
      position = match.end;
    }
    return result + value.slice(position);
  }),
  split: builtin([input, pattern, options], (run, value, source, flags) => {
    const parts: string[] = [];
    let position = 0;
    for (const { start, end, groups } of new Pattern(run, source, flags).matchesIn(value)) {
      parts.push(
        value.slice(position, start),
        ...groups.slice(1).filter((group) => group !== null),
      );
      position = end;
    }
    return [...parts, value.slice(position)];
  }),
  unescape: onText((value) => {
    return value.replace(/\\(?:u[\da-fA-F]{4}|x[\da-fA-F]{2}|[0-7]{1,3}|.|$)/gs, unescaped);
  }, 'pattern'),
});
