import { valueText } from '../core/format.js';
import { type ShownCell, cellText } from './sheet.js';

/** `close` gets the new text, or nothing if the cell is to stay as it is. */
export function createEditor(cell: ShownCell, close: (text?: string) => void, typed?: string) {
  const { column, valueType } = cell;
  const text = cellText(cell);
  const isTall =
    /[\r\n]/.test(text) || ['multiline_text', 'json', 'yaml'].includes(valueType ?? '');
  const input = document.createElement(isTall ? 'textarea' : 'input');
  input.ariaLabel = column.title;
  input.spellcheck = false;
  input.value = text;
  // Read back, because a textarea changes line endings.
  const untouched = input.value;
  if (typed !== undefined) input.value = typed;

  const element = document.createElement('div');
  element.className = 'editor';
  element.append(input);
  const choices = valueType === 'boolean' ? [true, false] : column.oneOf;
  if (choices && !isTall) {
    const list = element.appendChild(document.createElement('datalist'));
    list.id = 'cell-choices';
    list.append(...choices.map((choice) => new Option(valueText(choice))));
    input.setAttribute('list', list.id);
  }

  let isClosed = false;
  const finish = (keeps: boolean) => {
    if (isClosed) return;
    isClosed = true;
    close(keeps && input.value !== untouched ? input.value : undefined);
  };
  // An input and a textarea have no overload of this in common.
  (input as HTMLElement).addEventListener('blur', ({ relatedTarget }) => {
    if (isClosed) return;
    finish(true);
    // Tabulator takes the focus back when an editor closes, also from a box that was just clicked.
    if (relatedTarget instanceof HTMLElement) relatedTarget.focus();
  });
  element.addEventListener('mousedown', (event) => event.stopPropagation());
  element.addEventListener('click', (event) => event.stopPropagation());
  element.addEventListener('keydown', (event) => {
    const { key, shiftKey, isComposing } = event;
    // Tabulator moves the selection on Tab and Enter. Every other key belongs to the text.
    if (key !== 'Tab') event.stopPropagation();
    if (isComposing || (isTall && shiftKey && key === 'Enter')) event.stopImmediatePropagation();
    else if (key === 'Enter' || key === 'Tab' || key === 'Escape') finish(key !== 'Escape');
  });
  return { element, input };
}
