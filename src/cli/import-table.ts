import { extname } from 'node:path';
import { type Command, Option } from 'commander';
import type { ImportResult } from '../features/imports/import-report.js';
import type { TableOptions } from '../platform/tables/options.js';
import type { Receipt } from '../write/write.js';
import type { Call } from './client/client.js';
import { Failure } from './failure.js';
import {
  type ClientFlags,
  type FileFlags,
  type ReadFlags,
  type WriteFlags,
  commaList,
} from './options.js';
import { note, printLine, printTable } from './output/print.js';
import { printReceipt } from './output/receipt.js';
import { counted } from './output/text.js';

export interface ImportFlags extends ClientFlags, ReadFlags, WriteFlags, FileFlags, TableOptions {
  readonly layer?: string;
  readonly writeLayer?: string;
  readonly grid?: string;
  readonly key?: string;
  readonly trait?: string;
  readonly prune?: boolean;
  readonly strictIds?: boolean;
  readonly append?: boolean;
  readonly createRelated?: boolean;
  readonly propose?: boolean;
  readonly plan?: string;
  readonly links?: readonly string[];
  readonly maxRemoved?: string;
  readonly ignore?: readonly string[];
}

/** The request that imports one kind of file. The message and the dry run are added to it. */
export type Upload = Call & { readonly path: string };

const listedCells = 100;

const more = (text: string, earlier: readonly string[] = []) => [...earlier, text];

export const fileHeaders = { 'content-type': 'application/octet-stream' };

export function readingQuery(flags: ImportFlags) {
  const {
    encoding,
    delimiter,
    headerRow,
    sheet,
    decimal,
    dateFormat,
    timeZone,
    ignore,
    map,
    empty,
  } = flags;
  return {
    encoding,
    delimiter,
    headerRow,
    sheet,
    decimal,
    dateFormat,
    timeZone,
    ignore,
    map,
    empty,
  };
}

export function addTableOptions(command: Command): void {
  const options = [
    new Option('--grid <id>', 'import through this grid').conflicts(['key', 'trait', 'prune']),
    new Option('--key <columns>', 'else the column that identifies a CI'),
    new Option('--trait <id>', 'gives types and a default key, and every row must have it'),
    new Option('--prune', 'take the CIs that the file omits out of the layer'),
    new Option('--strict-ids', 'refuse a data ID that is blank, or only looks like another'),
    new Option('--append', 'make a new CI of every row, for a table without a key').conflicts(
      'grid',
    ),
    new Option('--create-related', 'create the related entities that are missing'),
    new Option(
      '--propose',
      'print traits, a key and links for the file, and import nothing',
    ).conflicts(['grid', 'plan']),
    new Option('--links <headers>', 'with --propose, the columns that are links').argParser(
      commaList,
    ),
    new Option('--plan <file>', 'import as this proposal says').conflicts('grid'),
    new Option(
      '--map <header:name>',
      'rename headers, or skip them, as in "IP Address:ip,Notes:"',
    ).argParser(more),
    new Option('--empty <texts>', 'texts that mean an empty cell, such as n/a').argParser(more),
    new Option('--ignore <headers>', 'columns to leave out').argParser(commaList),
    new Option('--delimiter <mark>', 'comma, semicolon, tab, pipe or a punctuation mark'),
    new Option('--header-row <number>', 'the row with the headers'),
    new Option('--sheet <name>', 'the name or number of a sheet'),
    new Option('--decimal <mark>', '. or ,'),
    new Option('--date-format <order>', 'dmy, mdy or ymd'),
    new Option('--time-zone <zone>', 'for times without an offset (default: UTC)'),
  ];
  for (const option of options) command.addOption(option.helpGroup('CSV and xlsx:'));
}

export function isTable(file: string, { grid, key, trait, plan, append }: ImportFlags): boolean {
  const extension = extname(file).toLowerCase();
  if ((grid ?? key ?? trait ?? plan ?? append) === undefined)
    return /^\.([ct]sv|xls[xmb]?|ods)$/.test(extension);
  if (!['.json', '.yaml', '.yml'].includes(extension)) return true;
  throw new Failure('--grid, --key and --trait are for CSV and xlsx files.');
}

/** A flag wins over what is `planned`. */
export function tableUpload(
  body: Buffer,
  flags: ImportFlags,
  planned: Record<string, string> = {},
): Upload {
  const {
    layer: writeLayer = flags.writeLayer,
    layers,
    grid,
    key,
    trait,
    prune,
    append,
    createRelated,
  } = flags;
  const query = {
    ...readingQuery(flags),
    layers,
    writeLayer,
    createRelated,
    strictIds: flags.strictIds,
  };
  const headers = fileHeaders;
  if (grid) return { path: `grids/${encodeURIComponent(grid)}/import`, query, body, headers };
  if (!flags.plan && (!writeLayer || !(key ?? trait ?? append))) {
    throw new Failure(
      'Name a grid with --grid, or the layer with --layer and the column that identifies a CI with --key. --propose suggests a model, a key and links.',
    );
  }
  const given = Object.entries({ ...query, key, trait, prune, append }).filter(
    ([, value]) => value !== undefined,
  );
  return {
    path: 'import/table',
    query: { ...planned, ...Object.fromEntries(given) },
    body,
    headers,
  };
}

/** A dry run shows how each column was read, and each cell that would change. */
export async function printImport(receipt: Receipt & ImportResult, flags: ImportFlags) {
  if (flags.json) return printReceipt(receipt, flags);
  const { table, columns, summary, cis = [] } = receipt;
  if (flags.dryRun) {
    const { format, encoding, delimiter, sheet, headerRow } = table;
    const how = sheet ?? `${encoding}, delimiter ${JSON.stringify(delimiter)}`;
    await printLine(`Read as ${format} (${how}), with the header in row ${headerRow}.`);
    await printTable(columns.map(({ key, ...column }) => ({ ...column, attribute: key })));
    const cells = cis.flatMap(({ row, change, ciid, cells: changed }) => {
      const entries = Object.entries(changed).map(([column, values]) => ({ column, ...values }));
      return (entries.length > 0 ? entries : [{}]).map((cell) => ({ row, change, ciid, ...cell }));
    });
    if (cells.length > 0) await printLine('');
    await printTable(cells.slice(0, listedCells));
    if (cells.length > listedCells) note(`These are the first ${listedCells}. --json lists more.`);
  }
  const counts = Object.entries(summary).filter(([, count]) => count > 0);
  const outcome = counts.map(([change, count]) => `${count.toLocaleString('en')} ${change}`);
  await printLine(`${counted(table.rows, 'row')}: ${outcome.join(', ') || 'nothing to do'}.`);
  const related = Object.entries(receipt.related ?? {}).map(
    ([trait, count]) => `${count.toLocaleString('en')} ${trait}`,
  );
  if (related.length > 0) await printLine(`Related entities created: ${related.join(', ')}.`);
  return printReceipt({ ...receipt, events: [] }, flags);
}
