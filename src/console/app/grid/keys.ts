import { readTsv } from '../../text/tsv.js';
import { asProblem } from '../core/api.js';
import { tell } from '../ui/toasts.js';
import { type Area, copyArea, fetchArea, pasteInto, unsetArea } from './commands.js';
import type { Sheet } from './sheet.js';
import type { SheetTable } from './table.js';

export function onSelection(table: SheetTable, run: (sheet: Sheet, area: Area) => Promise<void>) {
  const area = table.selection.peek();
  if (area) run(table.sheet, area).catch((error: unknown) => tell(asProblem(error).message));
  table.focus();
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
    const isCommand = (ctrlKey || metaKey) && !event.getModifierState('AltGraph');
    if (isCommand && key === 'z') table.sheet.edits?.undo();
    else if (isCommand) return false;
    else if (key === 'Delete' || key === 'Backspace') onSelection(table, unsetArea);
    else if (key === 'Enter' || key === 'F2') table.edit();
    else if (key.length === 1) table.edit(key);
    else return false;
    return true;
  });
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
