import { createWriteStream, statSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { extname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { type Command, Option } from 'commander';
import type { Client } from './client/client.js';
import { connect } from './client/connect.js';
import { layersToRead } from './client/default-layers.js';
import { Failure } from './failure.js';
import { type ClientFlags, type ReadFlags, clientCommand } from './options.js';
import { note, printJson, write } from './output/print.js';
import { withProgress } from './output/progress.js';

interface ExportFlags extends ClientFlags, ReadFlags {
  readonly grid?: string;
  readonly trait?: string;
  readonly output?: string;
  readonly format?: string;
  readonly delimiter?: string;
  readonly filter?: string;
  readonly sort?: string;
  readonly locale?: string;
}

export function addExport(program: Command): void {
  const description = 'write a grid, or the entities of a trait, as CSV or xlsx';
  clientCommand(program, 'export [grid-or-trait]', description, ['layers', 'at', 'filter'])
    .option('--grid <id>', 'the grid to export')
    .addOption(new Option('--trait <id>', 'the trait to export').conflicts('grid'))
    .option('-o, --output <file>', 'the file to write (default: standard output)')
    .addOption(
      new Option('--format <format>', "(default: the file's extension, else csv)").choices([
        'csv',
        'xlsx',
      ]),
    )
    .option('--delimiter <mark>', 'comma, semicolon, tab, pipe or a punctuation mark')
    .option('-s, --sort <keys>', 'such as -cpu,hostname (default: the first column)')
    .option('--locale <locale>', 'for translated columns')
    .action(exportGrid);
}

async function exportGrid(name: string | undefined, flags: ExportFlags): Promise<void> {
  const client = connect(flags);
  const { at, filter, sort, locale } = flags;
  const output = flags.output === '-' ? undefined : flags.output;
  const extension = extname(output ?? '').toLowerCase();
  const { format = extension === '.xlsx' ? 'xlsx' : 'csv' } = flags;
  const { delimiter = extension === '.tsv' ? 'tab' : undefined } = flags;
  if (!output && format === 'xlsx' && process.stdout.isTTY)
    throw new Failure('A workbook is no text. Name a file with --output.');
  if (!output && flags.json)
    throw new Failure(
      'With --json, name a file with --output. "strata query" prints rows as JSON.',
    );
  const id = await gridId(client, name, flags);
  const layers = id.startsWith('trait:') ? await layersToRead(client, flags) : flags.layers;
  const query = { layers, at, filter, sort, locale, format, delimiter };
  const open = () => client.open('GET', `grids/${encodeURIComponent(id)}/export`, { query });
  if (!output) {
    for await (const chunk of client.chunks(await open())) await write(chunk);
    return;
  }
  const done = await withProgress(`Exporting to ${output}`, async () => {
    const response = await open();
    const bytes = await save(client.chunks(response), output);
    return { file: output, format, bytes, position: Number(response.headers['strata-position']) };
  });
  if (flags.json) await printJson(done);
  else note(`Wrote ${output} as of position ${done.position}.`);
}

/** A name is a saved grid if there is one, and else a trait. */
async function gridId(client: Client, name: string | undefined, { grid, trait }: ExportFlags) {
  if ([name, grid, trait].filter((each) => each !== undefined).length !== 1)
    throw new Failure('Name one grid or trait to export, as in "strata export host".');
  if (name === undefined) return grid ?? `trait:${trait}`;
  const has = async (path: string) => {
    let isFound = false;
    for await (const { id } of (await client.stream<{ id: string }>(path)).items)
      isFound ||= id === name;
    return isFound;
  };
  return !(await has('grids')) && (await has('traits')) ? `trait:${name}` : name;
}

/** An export that breaks off leaves the earlier file as it was. */
async function save(chunks: AsyncIterable<Buffer>, file: string): Promise<number> {
  // A device or a pipe must be written to, and never replaced.
  const isSpecial = statSync(file, { throwIfNoEntry: false })?.isFile() === false;
  const target = isSpecial ? file : `${file}.${process.pid}.part`;
  const stream = createWriteStream(target);
  try {
    await pipeline(chunks, stream);
    if (!isSpecial) await rename(target, file);
    return stream.bytesWritten;
  } catch (error) {
    if (!isSpecial) await rm(target, { force: true });
    if (error instanceof Failure) throw error;
    const cause = (error as Error).message.replace(/^\w+: |, \w+ '.*$/g, '');
    throw new Failure(`Cannot write ${file}: ${cause}.`);
  }
}
