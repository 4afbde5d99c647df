import type { Link, LinkCell } from '../../domain/grids/links.js';
import { cellText } from '../../domain/values/cell-text.js';
import { type Value, itemsOf } from '../../domain/values/value.js';
import type { ColumnReader, Row } from '../../platform/tables/index.js';

const asText = { type: 'text', isArray: false } as const;
const asList = { type: 'text', isArray: true } as const;

/** The names in a cell of a link column. `before` is what a grid shows there. */
export function linkCellIn(reader: ColumnReader, row: Row, link: Link, before?: Value): LinkCell {
  const value = reader.read(row, asText, before);
  if (value === undefined)
    return { link, names: [], isSame: isShown(link) && before === undefined };
  const text = cellText(value);
  if (before !== undefined && isShown(link) && text === cellText(before))
    return { link, names: [{ text }], isSame: true };
  const isOne = link.relation.max === 1 || isShown(link) || link.role === 'scope';
  const isList = text.startsWith('[') ? /^\[\s*("|\]$)/.test(text) : !isOne;
  if (!isList) return { link, names: text === '' ? [] : [{ text }] };
  const names = itemsOf(reader.read(row, asList) ?? '').map((each) => ({ text: String(each) }));
  return { link, names, whole: text };
}

const isShown = ({ showsFirst }: Link) => showsFirst !== undefined;
