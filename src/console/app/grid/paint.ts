// Cells are filled with text nodes. The only HTML is Twig's, and it passes DOMPurify.
import DOMPurify from 'dompurify';
import { href } from '../core/address.js';
import { path } from '../core/api.js';
import { colorOf } from '../core/estate.js';
import { choiceColor, notSet, number, readableText, valueText } from '../core/format.js';
import { isList, isObject } from '../core/json.js';
import type { Column } from './rows.js';
import { type Sheet, type ShownCell, cellText, isComputed } from './sheet.js';

/** @limit The console | Characters that a cell shows | {}. Its editor has them all. */
const shownCharacters = 500;

const allowed = {
  ALLOWED_TAGS: 'a b br code del em i ins li mark ol p s small span strong sub sup u ul'.split(' '),
  ALLOWED_ATTR: ['href', 'title'],
  ALLOWED_URI_REGEXP: /^(https?|mailto|ssh):/i,
  ALLOW_DATA_ATTR: false,
  ALLOW_ARIA_ATTR: false,
  RETURN_DOM_FRAGMENT: true as const,
};

function sanitised(html: string): DocumentFragment {
  const fragment = DOMPurify.sanitize(html, allowed) ?? new DocumentFragment();
  for (const link of fragment.querySelectorAll('a'))
    Object.assign(link, { target: '_blank', rel: 'noopener noreferrer' });
  return fragment;
}

const isTwig = ({ config: { transformers } }: Column) =>
  isList(transformers) &&
  transformers.some((each) => isObject(each) && each.key === 'twigOperator');

export function shownText(cell: ShownCell): string {
  if (!cell.isSet) return notSet;
  if (isComputed(cell.column)) return cellText(cell);
  if (cell.value === '') return '""';
  const look = { valueType: cell.valueType, format: cell.column.format };
  return readableText(cell.value, look).slice(0, shownCharacters);
}

/** What is wrong with a cell, or else why it is read-only, or else where its value comes from. */
export function noteOn({ error, edit, stored, reason, layer }: ShownCell): string {
  if (error) return error;
  if (edit) return `Not saved yet. It was ${stored.isSet ? valueText(stored.value) : 'not set'}.`;
  return [layer && `From the layer ${layer}.`, reason].filter(Boolean).join(' ');
}

export function paintCell(element: HTMLElement, cell: ShownCell | undefined): void {
  if (!cell && !element.firstElementChild?.className) return;
  const content = document.createElement('div');
  element.replaceChildren(content);
  if (!cell) return;
  element.ariaReadOnly = String(!cell.editable);
  element.ariaInvalid = String(cell.error !== undefined);
  const { column, isSet, value, editable, edit, error, layer, valueType } = cell;
  const marks = {
    unset: !isSet || value === '',
    numeric: valueType === 'integer' || valueType === 'double',
    locked: !editable,
    pending: edit,
    wrong: error,
  };
  content.className = [
    'cell',
    ...Object.entries(marks).flatMap(([mark, on]) => (on ? mark : [])),
  ].join(' ');
  content.title = noteOn(cell);
  if (layer && !edit) content.style.setProperty('--layer', colorOf(layer));
  const color = isSet && !edit ? choiceColor(value, column) : undefined;
  const holder = color ? content.appendChild(document.createElement('span')) : content;
  if (color) {
    holder.className = 'badge';
    holder.dataset.color = color;
  }
  holder.append(
    isComputed(column) && isTwig(column) ? sanitised(shownText(cell)) : shownText(cell),
  );
}

export function paintRowHeader(element: HTMLElement, sheet: Sheet, line: number): void {
  const ciid = sheet.ciid(line);
  const isNew = line < sheet.newRows.length;
  const error = ciid && sheet.edits?.error(ciid);
  const content = document.createElement(ciid && !isNew ? 'a' : 'div');
  content.className = error ? 'line wrong' : 'line';
  content.textContent = isNew ? 'new' : number(sheet.indexOf(line) + 1);
  content.title = error || (isNew ? 'A new CI' : 'Open the CI');
  if (ciid && !isNew) content.setAttribute('href', href(path('cis', ciid)));
  // The grid is one stop of the Tab key, and the line under it has the same link.
  content.tabIndex = -1;
  element.replaceChildren(content);
}
