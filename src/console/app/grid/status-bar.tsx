import type { ReadonlySignal } from '@preact/signals';
import { href, setParams } from '../core/address.js';
import { path } from '../core/api.js';
import { number } from '../core/format.js';
import { IconButton } from '../ui/icon.js';
import type { Area } from './commands.js';
import { noteOn } from './paint.js';
import { type Sheet, rowsInPage } from './sheet.js';

/** Says for the keyboard what a cell's tooltip says for the mouse. */
export function StatusBar({
  sheet,
  area,
}: {
  sheet: Sheet;
  area?: ReadonlySignal<Area | undefined>;
}) {
  const { top = 0, left = 0 } = area?.value ?? {};
  const cell = sheet.cell(top, left);
  const page = sheet.offset / rowsInPage + 1;
  const pages = Math.ceil(sheet.rows.total / rowsInPage);
  const turnTo = (wanted: number) => setParams({ page: String(wanted) });
  return (
    <footer class="row status-bar" tabIndex={-1}>
      <strong>{cell?.column.title}</strong>
      <span class={cell?.error ? 'grow clipped error' : 'grow clipped'} aria-live="polite">
        {cell && noteOn(cell)}
      </span>
      {cell && top >= sheet.newRows.length && (
        <a href={href(path('cis', cell.ciid))}>Open the CI</a>
      )}
      {(pages > 1 || page > 1) && (
        <>
          <IconButton
            icon="left"
            label="Previous page"
            disabled={page === 1}
            onClick={() => turnTo(page - 1)}
          />
          Page {number(page)} of {number(pages)}
          <IconButton
            icon="right"
            label="Next page"
            disabled={page >= pages}
            onClick={() => turnTo(page + 1)}
          />
        </>
      )}
    </footer>
  );
}
