import { formatDate } from '../formats/date-format.js';
import { formatTimeSpan } from '../formats/timespan.js';
import { entriesOf, itemsOf } from './collections.js';
import { realToText } from './numbers.js';
import { type Run, checkNesting, checkTextLength } from './run.js';
import {
  EMPTY,
  MISSING,
  Real,
  ScriptDate,
  ScriptFunction,
  ScriptObject,
  TimeSpan,
  type Value,
  isNil,
  isSequence,
} from './values.js';

const escapes = new Map(
  [...'"\\\x07\b\f\n\r\t\v'].map((char, index) => [char, `\\${'"\\abfnrtv'.charAt(index)}`]),
);

export function escapeText(text: string): string {
  return text.replace(/["\\\p{Cc}]/gu, (char) => {
    return escapes.get(char) ?? `\\x${char.charCodeAt(0).toString(16).padStart(2, '0')}`;
  });
}

export function toText(run: Run, value: Value, depth = 0): string {
  if (typeof value === 'string') return value;
  if (value === MISSING) run.usedMissing = true;
  if (isNil(value) || value === EMPTY) return '';
  if (typeof value !== 'object') return String(value);
  if (value instanceof ScriptFunction) return '<function>';
  if (isSequence(value)) {
    return `[${itemsOf(run, value)
      .map((item) => toNestedText(run, item, depth))
      .join(', ')}]`;
  }
  if (value instanceof ScriptObject) {
    const members = entriesOf(run, value).map(([key, member]) => {
      run.spendOnText(key.length);
      const name = /^[\p{L}_][\p{L}\p{N}_]*$/u.test(key) ? key : `"${escapeText(key)}"`;
      return `${name}: ${toNestedText(run, member, depth)}`;
    });
    return `{${members.join(', ')}}`;
  }
  run.spend(4);
  if (value instanceof Real) return realToText(value);
  if (value instanceof ScriptDate) return formatDate(run, value, run.dateFormat);
  return value instanceof TimeSpan ? formatTimeSpan(value) : value.toString();
}

function toNestedText(run: Run, value: Value, depth: number): string {
  checkNesting(depth);
  const text = toText(run, value, depth + 1);
  run.spend(1 + (text.length >> 3));
  if (isNil(value)) return 'null';
  return typeof value === 'string' ? `"${escapeText(text)}"` : text;
}

export function concatenate(run: Run, left: string, right: string): string {
  const length = left.length + right.length;
  if (length > 64) {
    checkTextLength(length);
    // Appending copies nothing until the text is read, and reading is paid for by length.
    run.spend(Math.min(left.length, right.length) >> 3);
  }
  return left + right;
}

export function write(run: Run, value: Value): void {
  if (value === null) return;
  let text = typeof value === 'string' ? value : toText(run, value);
  run.writes++;
  run.lastWritten = value;
  if (run.indent !== '' && text !== '') text = indented(run, text);
  if (text.length > 64) run.spendOnText(text.length);
  run.output += text;
  checkTextLength(run.output.length);
}

/** Repeats the indent of a `{{` on each further line that its block writes. */
function indented(run: Run, text: string): string {
  const lines = text.split(/(?<=\n)/);
  run.spendOnText(text.length + lines.length * run.indent.length);
  const first = run.isAtLineStart ? run.indent : '';
  run.isAtLineStart = text.endsWith('\n');
  return first + lines.join(run.indent);
}

/** Runs something with an output of its own, and gives what it wrote. */
export function capture(run: Run, produce: () => void): string {
  const { output, writes, lastWritten, indent, isAtLineStart } = run;
  run.output = run.indent = '';
  run.isAtLineStart = false;
  produce();
  const captured = run.output;
  Object.assign(run, { output, writes, lastWritten, indent, isAtLineStart });
  return captured;
}
