import { readTsv } from '../../text/tsv.js';
import { asProblem } from '../core/api.js';
import { tell } from '../ui/toasts.js';
import { type Area, copyArea, fetchArea, fillDown, pasteInto, unsetArea } from './commands.js';
import type { Sheet } from './sheet.js';
import type { SheetTable } from './table.js';

export function onSelection(table: SheetTable, run: (sheet: Sheet, area: Area) => Promise<void>) {
  const area = table.selection.peek();
  if (area) run(table.sheet, area).catch((error: unknown) => tell(asProblem(error).message));
  table.focus();
}

/** To Save while there is something to save, and else to the line under the grid. */
function leave(): void {
  const find = (selector: string) => document.querySelector<HTMLElement>(selector);
  (find('.save-bar .primary:enabled') ?? find('.status-bar'))?.focus();
}

/** The keys and the clipboard of a spreadsheet. Gives the function that unbinds them. */
export function bindKeys(table: SheetTable): () => void {
  const bound = new AbortController();
  // On the document, because that is where browsers send clipboard events outside a text box.
  const listen = <K extends keyof DocumentEventMap>(
    type: K,
    handles: (event: DocumentEventMap[K]) => boolean,
  ) => {
    const listener = (event: DocumentEventMap[K]) => {
      if (!table.hasFocus || !handles(event)) return;
      event.preventDefault();
      event.stopPropagation();
    };
    document.addEventListener(type, listener, { capture: true, signal: bound.signal });
  };

  listen('keydown', (event) => {
    const { key, ctrlKey, metaKey } = event;
    // Tabulator would move to the next cell for ever. The browser moves on to the next control.
    if (key === 'Tab') event.stopPropagation();
    const isCommand = (ctrlKey || metaKey) && !event.getModifierState('AltGraph');
    if (isCommand && key === 'z') table.sheet.edits?.undo();
    else if (isCommand && key === 'd') onSelection(table, fillDown);
    else if (isCommand) return false;
    else if (key === 'Escape' || key === 'F6') leave();
    else if (key === 'Delete' || key === 'Backspace') onSelection(table, unsetArea);
    else if (key === 'Enter' || key === 'F2') table.edit();
    else if (key.length === 1) table.edit(key);
    else return false;
    return true;
  });
  const anywhere = (event: KeyboardEvent) => {
    const isSave = (event.ctrlKey || event.metaKey) && event.key === 's';
    if ((!isSave && event.key !== 'F6') || event.defaultPrevented) return;
    if (document.querySelector('dialog[open]')) return;
    event.preventDefault();
    // It also closes an open editor, whose text is then among the edits.
    if (!isSave || table.isEditing) table.focus();
    const save = () => document.querySelector<HTMLElement>('.save-bar .primary')?.click();
    if (isSave) setTimeout(save);
  };
  document.addEventListener('keydown', anywhere, { capture: true, signal: bound.signal });
  listen('copy', ({ clipboardData }) => {
    onSelection(table, async (sheet, area) => {
      const text = copyArea(sheet, area);
      if (text !== undefined) return clipboardData?.setData('text/plain', text);
      await fetchArea(sheet, area);
      tell('Some of the rows had to be fetched first. Copy them again.');
    });
    return true;
  });
  listen('paste', ({ clipboardData }) => {
    const pasted = readTsv(clipboardData?.getData('text/plain') ?? '');
    onSelection(table, (sheet, area) => pasteInto(sheet, area, pasted));
    return true;
  });
  return () => bound.abort();
}
