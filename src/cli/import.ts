import { extname } from 'node:path';
import { type Command, Option } from 'commander';
import type { ImportResult } from '../features/imports/import-report.js';
import { decodeText } from '../platform/text-decoding.js';
import type { Receipt } from '../write/write.js';
import { connect } from './client/connect.js';
import { Failure } from './failure.js';
import { plannedQuery, propose } from './import-proposal.js';
import {
  type ImportFlags,
  type Upload,
  addTableOptions,
  isTable,
  printImport,
  tableUpload,
} from './import-table.js';
import { inFile, nameOfInput, parseInput, readInput } from './input.js';
import { clientCommand } from './options.js';
import { withProgress } from './output/progress.js';
import { printReceipt } from './output/receipt.js';

export function addImport(program: Command): void {
  const description =
    'import a CSV or xlsx table, or replace a layer with a JSON or YAML document (- for standard input)';
  const command = clientCommand(program, 'import <file>', description, [
    'layers',
    'message',
    'dryRun',
    'encoding',
  ])
    .option('--layer <id>', 'the layer to write to')
    .addOption(new Option('--write-layer <id>', 'another name for --layer').conflicts('layer'))
    .option('--max-removed <limit>', 'refuse to remove more CIs than this, such as 5 or 20%')
    .action(importFile);
  addTableOptions(command);
}

async function importFile(file: string, flags: ImportFlags): Promise<void> {
  if (flags.propose) return propose(file, flags);
  const client = connect(flags);
  const planned = flags.plan === undefined ? undefined : await plannedQuery(flags.plan);
  const name = nameOfInput(file);
  const receipt = await withProgress(`Reading ${name}`, async (report) => {
    const { path, query, ...call } = uploadOf(file, await readInput(file), flags, planned);
    return client.json<Receipt | (Receipt & ImportResult)>('POST', path, {
      ...call,
      query: {
        ...query,
        message: flags.message,
        dryRun: flags.dryRun,
        maxRemoved: flags.maxRemoved,
      },
      onUpload: (sent, total) =>
        report(
          sent < total
            ? `Sending ${name}: ${Math.floor((100 * sent) / total)}%`
            : `Importing ${name}`,
        ),
    });
  });
  await ('summary' in receipt && 'table' in receipt
    ? printImport(receipt, flags)
    : printReceipt(receipt, flags));
}

/** Chooses the route by the kind of file. */
function uploadOf(
  file: string,
  bytes: Buffer,
  flags: ImportFlags,
  planned?: Record<string, string>,
): Upload {
  return isTable(file, flags)
    ? tableUpload(bytes, flags, planned)
    : ingestUpload(file, bytes, flags);
}

function ingestUpload(file: string, bytes: Buffer, flags: ImportFlags): Upload {
  const { layer = flags.writeLayer, layers, encoding } = flags;
  if (!layer) throw new Failure('Name the layer to replace with --layer.');
  const query = { writeLayerID: layer, readLayerIDs: layers };
  const path = 'ingest/genericJSON/data';
  // JSON may be huge, so only the server parses it. YAML is slow to parse, so the server is spared.
  if (!isJson(file, bytes)) return { path, query, body: parseInput(file, bytes, encoding) };
  const body = encoding ? Buffer.from(inFile(file, () => decodeText(bytes, encoding))) : bytes;
  return { path, query, body };
}

function isJson(file: string, bytes: Buffer): boolean {
  const extension = extname(file).toLowerCase();
  if (['.json', '.yaml', '.yml'].includes(extension)) return extension === '.json';
  // What is left out here is a byte-order mark and the zero bytes of UTF-16.
  return /^\s*\{\s*"/.test(bytes.toString('latin1', 0, 1024).replace(/[^\t-~]/g, ''));
}
