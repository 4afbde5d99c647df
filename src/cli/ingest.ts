import { type Command, Option } from 'commander';
import { ensure } from '../domain/maps.js';
import type { RunResult } from '../domain/sources/run.js';
import type { Receipt } from '../write/write.js';
import type { Client } from './client/client.js';
import { connect } from './client/connect.js';
import { Failure, describeFailure } from './failure.js';
import { type InputFile, formOf, readFiles } from './ingest-files.js';
import { type ClientFlags, type WriteFlags, clientCommand } from './options.js';
import { note, printJson, printLine, printTable } from './output/print.js';
import { withProgress } from './output/progress.js';
import { counted } from './output/text.js';

interface IngestFlags extends ClientFlags, WriteFlags {
  readonly source?: string;
  readonly format?: string;
  readonly partial?: boolean;
  readonly force?: boolean;
}

interface Source {
  readonly id: string;
  readonly format: string;
  readonly layer: string;
  readonly isNew?: boolean;
}

type Run = Partial<Receipt & RunResult> & {
  source: string;
  format: string;
  layer: string;
  files: number;
  error?: string;
};

/**
 * Those that know most identifiers come first, so that the others find their CIs. As a layerset, it
 * lets what a host says of itself win over what others say of it.
 */
const order = [
  'ansible',
  'facter',
  'glpi',
  'kubernetes',
  'ec2',
  'terraform',
  'netbox',
  'table',
  'nmap',
];
const listedWarnings = 10;

export function addIngest(program: Command): void {
  const description =
    'feed the files of discovery tools to their sources, with one CI for each machine';
  clientCommand(program, 'ingest <paths...>', description, ['message', 'dryRun'])
    .option('--source <id>', 'the source of all the files, which is made if there is none')
    .option('--format <name>', 'their format, if it is not to be detected')
    .addOption(
      new Option('--partial', 'remove no machine that the files leave out').conflicts('force'),
    )
    .option('--force', 'remove what they leave out, however much that is')
    .action(ingest);
}

async function ingest(paths: string[], flags: IngestFlags): Promise<void> {
  const client = connect(flags);
  const files = await withProgress('Reading the files', () => readFiles(paths));
  const sources = await all<Source>(client, 'sources');
  const named = sources.find(({ id }) => id === flags.source);
  if (named && flags.format && flags.format !== named.format)
    throw new Failure(`The source ${named.id} has the format ${named.format}.`);
  const { byFormat, unknown } = await sortByFormat(files, flags.format ?? named?.format);
  for (const { name, bytes } of unknown.slice(0, listedWarnings))
    note(
      `warning: ${name} is left out: ${bytes.length === 0 ? 'it is empty' : 'its format is not known'}.`,
    );
  if (byFormat.length === 0)
    throw new Failure(
      `No file has a known format: ${order.join(', ')}. For other JSON, define a source with a mapping, and name it with --source.`,
    );
  if (flags.source && byFormat.length > 1)
    throw new Failure(
      `A source has one format, and these files have ${byFormat.map(([format]) => format).join(', ')}.`,
    );
  // Such a file may be what is left of a host's facts.
  if (unknown.length > 0)
    note(`No machine is removed, because ${counted(unknown.length, 'file')} could not be sent.`);
  const partial = flags.partial || unknown.length > 0 || undefined;

  const layers = await all<{ id: string; description?: string }>(client, 'layers');
  const chosen = byFormat.map(
    ([format, some]) => [named ?? sourceFor(format, sources, layers, flags.source), some] as const,
  );
  const runs: Run[] = [];
  for (const [source, some] of chosen)
    runs.push(await send(client, source, some, { ...flags, partial }));
  if (runs.some(({ error }) => error) || unknown.some(({ isNamed }) => isNamed))
    process.exitCode = 1;
  if (flags.json) return printJson({ runs, unknown: unknown.map(({ name }) => name) });
  await printRuns(runs, flags);
  const written = runs.filter(({ summary }) => summary).map(({ layer }) => layer);
  if (written.length > 0 && !flags.dryRun) await printNextSteps(client, written, sources);
}

async function all<T>(client: Client, path: string): Promise<T[]> {
  const items: T[] = [];
  for await (const item of (await client.stream<T>(path)).items) items.push(item);
  return items;
}

const rankOf = (format: string) =>
  order.includes(format) ? order.indexOf(format) : order.length - 1.5;

async function sortByFormat(files: readonly InputFile[], given?: string) {
  // The other commands start sooner without the readers.
  const { detectFormat } = await import('../features/sources/readers/index.js');
  const { sourceFile } = await import('../features/sources/source-file.js');
  const byFormat = new Map<string, InputFile[]>();
  const unknown: InputFile[] = [];
  for (const file of files) {
    const format = given ?? detectFormat(sourceFile(file.name, file.bytes));
    (format === undefined ? unknown : ensure(byFormat, format, (): InputFile[] => [])).push(file);
  }
  return { byFormat: [...byFormat].sort(([a], [b]) => rankOf(a) - rankOf(b)), unknown };
}

function sourceFor(
  format: string,
  sources: readonly Source[],
  layers: readonly { id: string; description?: string }[],
  wanted?: string,
): Source {
  const alike = wanted ? [] : sources.filter((each) => each.format === format);
  const found = alike.length === 1 ? alike[0] : alike.find(({ id }) => id === format);
  if (found) return found;
  if (alike.length > 1)
    throw new Failure(
      `The sources ${alike.map(({ id }) => id).join(', ')} all read ${format}. Choose one with --source.`,
    );
  // A run replaces its layer, so a new source must not take over one that somebody else has filled.
  const isTaken = (id: string) =>
    sources.some((each) => each.id === id || each.layer === id) ||
    layers.some((each) => each.id === id && each.description !== `What the source ${id} reports`);
  let id = wanted ?? format;
  for (let number = 2; !wanted && isTaken(id); number++) id = `${format}_${number}`;
  return { id, format, layer: id.replaceAll('-', '_'), isNew: true };
}

/** One source's failure costs the others nothing. */
async function send(
  client: Client,
  source: Source,
  files: readonly InputFile[],
  flags: IngestFlags,
): Promise<Run> {
  const { id, format, layer, isNew } = source;
  const { message, dryRun, partial, force } = flags;
  const run = { source: id, format, layer, files: files.length };
  const path = `sources/${encodeURIComponent(id)}`;
  try {
    if (isNew) {
      await client.json('PUT', path, { body: { format }, query: { message, dryRun } });
      note(
        `${dryRun ? 'Would make' : 'Made'} the source ${id}, which writes to the layer ${layer}.`,
      );
      if (dryRun) return run;
    }
    const call = { ...formOf(files), query: { message, dryRun, partial, force } };
    const receipt = await withProgress(`Sending ${counted(files.length, 'file')} to ${id}`, () =>
      client.json<Receipt & RunResult>('POST', `${path}/runs`, call),
    );
    return { ...run, ...receipt };
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    const text = error.message.replace(/\b(force|partial)=true/g, '--$1');
    note(describeFailure(new Failure(`${id}: ${text}`)));
    return { ...run, error: text };
  }
}

async function printRuns(runs: readonly Run[], { dryRun }: IngestFlags): Promise<void> {
  for (const { source, warnings = [], summary } of runs) {
    for (const { message } of warnings.slice(0, listedWarnings))
      note(`warning: ${source}: ${message}`);
    if (warnings.length > listedWarnings)
      note(`${counted(warnings.length - listedWarnings, 'more warning')}. --json lists them.`);
    if (summary?.removed)
      note(
        `${source}: a run replaces its layer. To add to it, use --partial, or another --source.`,
      );
  }
  await printTable(
    runs.flatMap(({ source, files, summary }) => (summary ? { source, files, ...summary } : [])),
  );
  if (dryRun) await printLine('Dry run. Nothing was written.');
}

async function printNextSteps(
  client: Client,
  written: readonly string[],
  sources: readonly Source[],
): Promise<void> {
  const formatOf = (layer: string) =>
    sources.find((each) => each.layer === layer)?.format ?? layer.replace(/_\d+$/, '');
  const layers = [...new Set([...written, ...sources.map(({ layer }) => layer)])].sort(
    (a, b) => rankOf(formatOf(a)) - rankOf(formatOf(b)),
  );
  // The runs are done, whatever becomes of this.
  const page = await client
    .json<{ total: number }>('GET', 'entities/machine', { query: { layers, limit: 1 } })
    .catch(() => undefined);
  if (!page) return;
  const lines = [
    '',
    `${counted(page.total, 'machine')} in all. Ask next:`,
    `  strata query machine -l ${layers.join()} -c hostname,kind,os,cpus,memory_mb,ips`,
    `  strata quality -l ${layers.join()}   # where the tools disagree`,
  ];
  for (const line of lines) await printLine(line);
}
