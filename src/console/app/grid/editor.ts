import { render } from 'preact';
import { valueText } from '../core/format.js';
import type { PickedCi } from '../ui/ci-picker.js';
import { choicesOf, isTall } from './cell-text.js';
import { renderPicker } from './link-editor.js';
import { type Entered, type ShownCell, cellText } from './sheet.js';

function textBox(element: HTMLElement, cell: ShownCell) {
  const text = cellText(cell);
  const input = element.appendChild(
    document.createElement(isTall(text, cell) ? 'textarea' : 'input'),
  );
  input.ariaLabel = cell.column.title;
  input.spellcheck = false;
  input.value = text;
  const choices = choicesOf({ valueType: cell.valueType, oneOf: cell.column.oneOf });
  if (choices && !isTall(text, cell)) {
    const list = element.appendChild(document.createElement('datalist'));
    list.id = 'cell-choices';
    list.append(...choices.map((choice) => new Option(valueText(choice))));
    input.setAttribute('list', list.id);
  }
  return input;
}

/** `close` gets what was entered, or nothing if the cell is to stay as it is. */
export function createEditor(cell: ShownCell, close: (entered?: Entered) => void, typed?: string) {
  const element = document.createElement('div');
  element.className = 'editor';
  let isClosed = false;
  const finish = (keeps: boolean, picked?: PickedCi) => {
    if (isClosed) return;
    isClosed = true;
    const isTyped = keeps && (typed !== undefined || input.value !== untouched);
    close(picked ?? (isTyped ? input.value : undefined));
    if (picker) render(null, element);
  };
  const picker =
    cell.column.relation && renderPicker(element, cell, (ci) => finish(true, ci), typed);
  const input = picker ?? textBox(element, cell);
  // Read back, because a textarea changes line endings.
  const untouched = input.value;
  if (typed !== undefined) input.value = typed;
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
    if (isComposing || (input.type === 'textarea' && shiftKey && key === 'Enter'))
      event.stopImmediatePropagation();
    else if (key === 'Enter' || key === 'Tab' || key === 'Escape') finish(key !== 'Escape');
  });
  return { element, input };
}
