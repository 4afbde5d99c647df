import { useState } from 'preact/hooks';
import { count } from '../core/format.js';
import { ChangesDialog, type Intent, givingBack, hiding } from '../ui/changes-dialog.js';
import { Select } from '../ui/parts.js';
import { tell } from '../ui/toasts.js';
import { type Area, cellsIn, emptyArea, fetchArea, fillDown, unsetArea } from './commands.js';
import { onSelection } from './keys.js';
import type { Sheet } from './sheet.js';
import type { SheetTable } from './table.js';

/** What can be done to the selected cells, besides typing. */
export function SelectionMenu({ table, disabled }: { table: SheetTable; disabled: boolean }) {
  const [intent, setIntent] = useState<Intent>();
  // A mask is no value, so it cannot wait among the edits of cells.
  const asking = (intentOf: typeof hiding) => async (sheet: Sheet, area: Area) => {
    if (sheet.edits?.state.value.basis) return tell('Save or discard your edits first.');
    await fetchArea(sheet, area);
    const targets = cellsIn(sheet, area)
      .flat()
      .flatMap((cell) => {
        const { key, writeLayer: layer, relation, locale } = cell?.column ?? {};
        const isAttribute = cell?.editable && !relation && !locale;
        return isAttribute && key && layer ? { layer, ci: cell.ciid, name: key } : [];
      });
    if (targets.length === 0) return tell('Select cells of attributes that you may edit.');
    setIntent(intentOf(count(targets.length, 'value'), targets));
  };
  const commands = new Map([
    ['Fill down', fillDown],
    ['Unset', unsetArea],
    ['Set to empty text', emptyArea],
    ['Hide…', asking(hiding)],
    ['Give back to the layer below…', asking(givingBack)],
  ]);
  const run = (name: string) => {
    const command = commands.get(name);
    if (command) onSelection(table, command);
  };
  return (
    <>
      <Select
        label="Change the selected cells"
        value=""
        options={[['', 'Selection…'], ...[...commands.keys()].map((name) => [name, name] as const)]}
        disabled={disabled}
        onChange={run}
      />
      <ChangesDialog intent={intent} onClose={() => setIntent(undefined)} />
    </>
  );
}
