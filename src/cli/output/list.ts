import { stringifyJson } from '../../domain/json.js';
import type { Client, Page, Query } from '../client/client.js';
import type { ClientFlags, ListFlags } from '../options.js';
import { note, printJson, printTable, write } from './print.js';
import { withProgress } from './progress.js';
import type { TableRow } from './table.js';
import { counted, harmless } from './text.js';

export interface ListRequest<T> {
  readonly path: string;
  readonly query?: Query;
  /** An item's row in the table, or its rows. */
  readonly rowsOf: (item: T) => TableRow | readonly TableRow[];
  /** For a terminal: tables with charts, in place of the plain one. */
  readonly chartOf?: (items: readonly T[]) => readonly (readonly TableRow[])[];
}

/** Prints one page of a list, or all of it with `--all`. The JSON is a page either way. */
export async function printList<T>(
  client: Client,
  { path, query, rowsOf, chartOf }: ListRequest<T>,
  { json, all, limit, cursor }: ClientFlags & ListFlags,
): Promise<void> {
  if (all && json) return streamJson(await client.stream(path, query));
  const page = await withProgress('Reading', async (report): Promise<Page<T>> => {
    if (!all) return client.json('GET', path, { query: { ...query, limit, cursor } });
    const { position, items: arriving } = await client.stream<T>(path, query);
    const items: T[] = [];
    for await (const item of arriving) {
      if (items.push(item) % 1000 === 0) report(`Read ${counted(items.length, 'item')}`);
    }
    return { position, total: items.length, items, next: null };
  });
  if (json) return printJson(page);
  const charts = process.stdout.isTTY ? chartOf?.(page.items) : undefined;
  for (const [index, rows] of (charts ?? [page.items.flatMap(rowsOf)]).entries()) {
    if (index > 0) await write('\n');
    await printTable(rows);
  }
  const shown = page.items.length < page.total ? `${page.items.length} of ` : '';
  const more = page.next ? ' --all shows every one.' : '';
  note(`${shown}${counted(page.total, 'item')} at position ${page.position}.${more}`);
}

async function streamJson(list: { position: number; items: AsyncIterable<unknown> }) {
  let total = 0;
  await write(`{"position":${list.position},"items":[`);
  for await (const item of list.items) {
    await write(`${total++ ? ',' : ''}\n${harmless(stringifyJson(item))}`);
  }
  await write(`\n],"total":${total},"next":null}\n`);
}
