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
  readonly maxRemoved?: string;
  readonly ignore?: readonly string[];
}

/** The request that imports one kind of file. The message and the dry run are added to it. */
export type Upload = Call & { readonly path: string };

const listedCells = 100;

export function addTableOptions(command: Command): void {
  const options = [
    new Option('--grid <id>', 'import through this grid').conflicts(['key', 'trait', 'prune']),
    new Option('--key <columns>', 'else the column that identifies a CI'),
    new Option('--trait <id>', 'gives types and a default key, and every row must have it'),
    new Option('--prune', 'take the CIs that the file omits out of the layer'),
    new Option('--strict-ids', 'refuse a data ID that is blank, or only looks like another'),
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

export function isTable(file: string, { grid, key, trait }: ImportFlags): boolean {
  const extension = extname(file).toLowerCase();
  if ((grid ?? key ?? trait) === undefined) return /^\.([ct]sv|xls[xmb]?|ods)$/.test(extension);
  if (!['.json', '.yaml', '.yml'].includes(extension)) return true;
  throw new Failure('--grid, --key and --trait are for CSV and xlsx files.');
}

export function tableUpload(body: Buffer, flags: ImportFlags): Upload {
  const { layer: writeLayer = flags.writeLayer, layers, grid, key, trait, prune, ignore } = flags;
  const { encoding, delimiter, headerRow, sheet, decimal, dateFormat, timeZone } = flags;
  const reading = { encoding, delimiter, headerRow, sheet, decimal, dateFormat, timeZone, ignore };
  const query = { ...reading, layers, writeLayer, strictIds: flags.strictIds };
  const headers = { 'content-type': 'application/octet-stream' };
  if (grid) return { path: `grids/${encodeURIComponent(grid)}/import`, query, body, headers };
  if (!writeLayer || !(key ?? trait)) {
    throw new Failure(
      'Name a grid with --grid, or the layer with --layer and the column that identifies a CI with --key.',
    );
  }
  return { path: 'import/table', query: { ...query, key, trait, prune }, body, headers };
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
  return printReceipt({ ...receipt, events: [] }, flags);
}
