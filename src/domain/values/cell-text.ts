import { type Scalar, type Value, type ValueType, isArrayValue, itemsOf, typeOf } from './value.js';

/** A value as a cell spells it. An array is a JSON array. */
export function cellText(value: Value): string {
  if (typeof value === 'string') return value;
  const type = typeOf(value);
  const texts = itemsOf(value).map((item) => scalarText(item, type));
  if (!isArrayValue(value)) return texts.join('');
  const isBare = ['integer', 'double', 'boolean', 'json'].includes(type);
  return isBare ? `[${texts.join(',')}]` : JSON.stringify(texts);
}

function scalarText(item: Scalar, type: ValueType): string {
  return type === 'datetime' ? String(item).replace('.000000', '') : String(item);
}

export const isTotalLabel = (text: string): boolean =>
  /^((grand )?totals?|sum|summe|gesamt):?$/i.test(text);

/** Whether text is read as something else from a cell that is not quoted. */
export const isFragile = (text: string): boolean =>
  text === '' || text !== text.trim() || isTotalLabel(text);
