import { useMemo, useRef } from 'preact/hooks';
import { columnFilters } from '../../text/column-filter.js';
import { params } from '../core/address.js';
import { head, isPast, lens } from '../core/estate.js';
import { useLoad } from '../core/hooks.js';
import { chosenWriteLayer } from '../core/write-layer.js';
import { hiddenColumns } from '../find/column-chooser.js';
import type { Edits } from './edits.js';
import { filterPrefix } from './heading.js';
import { type Column, Rows } from './rows.js';
import { Sheet, rowsInPage } from './sheet.js';
import type { SheetTable } from './table.js';

export const automaticPrefix = 'trait:';

/** The parameters of the URL that narrow the rows. */
export const narrowing = (): [string, string | undefined][] =>
  Object.entries(params.value).filter(
    ([name, text]) => text && (name === 'q' || name === 'filter' || name.startsWith(filterPrefix)),
  );

/** Loads the rows that the URL describes. Unsaved edits hold them at the position of the first. */
export function useSheet(id: string, edits: Edits, table?: SheetTable) {
  const given = params.value;
  const { q, filter, asc, desc, page } = given;
  const basis = isPast.value ? undefined : edits.state.value.basis;
  const chosen = id.startsWith(automaticPrefix) ? chosenWriteLayer.value : undefined;
  const query = { ...lens.value, writeLayer: basis?.writeLayer ?? chosen };
  const offset = Math.max(0, (parseInt(page ?? '') || 1) - 1) * rowsInPage;

  const filters = (columns: readonly Column[]) => ({
    sortFilter: sortOf(columns, asc, desc),
    columnFilters: [
      ...columnFilters(columns.map((column) => [column, given[filterPrefix + column.id] ?? ''])),
      ...(q ? [{ type: 'system.fulltext', filterValue: q }] : []),
    ],
  });
  const hidden = hiddenColumns();
  const order = JSON.stringify([narrowing(), asc, desc, offset]);
  const shownOrder = useRef(order);
  const loaded = useLoad(
    async (signal) => {
      const isReordered = shownOrder.current !== order;
      const [first, last] = table && !isReordered ? table.window : [0, 0];
      const request = {
        id,
        lens: { ...query, at: basis?.position ?? query.at },
        filter,
        filters,
        hidden,
      };
      const rows = await Rows.open(request, offset + first, offset + last, signal);
      if (isReordered) table?.scrollTo(0);
      shownOrder.current = order;
      return { rows, offset, isEditable: query.at === undefined };
    },
    [query, order, hidden, basis?.position ?? query.at ?? head.value],
  );

  // A filter that is half typed is refused, and the table must stay so that it can be finished.
  const last = useRef(loaded.data);
  if (loaded.data || loaded.problem?.status === 404 || loaded.problem?.status === 403)
    last.current = loaded.data;
  const shown = last.current;
  const isEditable = shown?.isEditable && !isPast.value;
  const sheet = useMemo(
    () => shown && new Sheet(shown.rows, shown.offset, isEditable ? edits : undefined),
    [shown, isEditable],
  );
  return { ...loaded, sheet };
}

/** By the first column, unless the user chose one. */
function sortOf(columns: readonly Column[], asc?: string, desc?: string) {
  const sortable = columns.filter((column) => column.sortable);
  const chosen = sortable.find(({ id }) => id === (asc ?? desc));
  const key = (chosen ?? sortable[0])?.id;
  return key === undefined ? undefined : { key, direction: chosen && !asc ? 'DESC' : 'ASC' };
}
