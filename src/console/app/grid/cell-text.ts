// Between a cell's value and the text of its editor or of the clipboard.
import { asMoment, valueText } from '../core/format.js';
import { type Json, isList, isObject, parseJson, stringifyJson } from '../core/json.js';
import type { Cell, Column, Shape } from './rows.js';

export const holdsText = ({ valueType, isArray }: Shape): boolean =>
  !isArray && ['text', 'multiline_text', 'yaml'].includes(valueType ?? 'text');

/** Whether its editor needs several lines. */
export const isTall = (text: string, { valueType }: Shape): boolean =>
  /[\r\n]/.test(text) || ['multiline_text', 'json', 'yaml'].includes(valueType ?? '');

export const choicesOf = ({ valueType, oneOf }: Shape & Pick<Column, 'oneOf'>) =>
  valueType === 'boolean' ? [true, false] : oneOf;

/** The text that `valueFrom` reads as the same value. */
export function textOf(value: Json, { valueType }: Shape): string {
  if (value === null) return '';
  if (valueType === 'json') return stringifyJson(value);
  const isAmbiguous = (item: Json) => /^$|^[\s[]|[,\n]|\s$/.test(valueText(item));
  return isList(value) && value.some(isAmbiguous) ? stringifyJson(value) : valueText(value);
}

/** Throws an error that says what was expected. */
export function valueFrom(text: string, shape: Shape): Json {
  if (holdsText(shape)) return text;
  const trimmed = text.trim();
  if (trimmed === '') return null;
  if (shape.valueType === 'json' || (shape.isArray && trimmed.startsWith('[')))
    return parseJson(trimmed);
  if (!shape.isArray) return scalarFrom(trimmed, shape);
  const items = trimmed.split(',').map((item) => item.trim());
  return items.filter(Boolean).map((item) => scalarFrom(item, shape));
}

function scalarFrom(text: string, { valueType }: Shape): Json {
  const refuse = (expected: string) => new Error(`“${text}” is not ${expected}.`);
  switch (valueType) {
    case 'integer':
      if (!/^[+-]?\d+$/.test(text)) throw refuse('a whole number');
      return Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text);
    case 'double':
      if (/^[+-]?[\d.]+(e[+-]?\d+)?$/i.test(text) && Number.isFinite(Number(text)))
        return Number(text);
      throw refuse('a number, like 1.5');
    case 'boolean':
      if (!/^(true|yes|1|false|no|0)$/i.test(text)) throw refuse('true or false');
      return /^(true|yes|1)$/i.test(text);
    case 'datetime':
      return asMoment(text);
    default:
      return text;
  }
}

/** The cell of a computed column is a list of entries, each with a value. */
export function computedText({ value }: Cell): string {
  const values = isList(value) ? value.map((entry) => (isObject(entry) ? entry.value : entry)) : [];
  return values
    .flatMap((each) => (each === null || each === undefined ? [] : valueText(each)))
    .join(', ');
}
