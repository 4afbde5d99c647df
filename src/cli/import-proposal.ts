import { basename } from 'node:path';
import { isList, isRecord, stringifyJson } from '../domain/json.js';
import type { ColumnFindingBody, ProposalBody } from '../features/imports/proposal/bodies.js';
import { connect } from './client/connect.js';
import { Failure } from './failure.js';
import { type ImportFlags, fileHeaders, readingQuery } from './import-table.js';
import { nameOfInput, parseInput, readInput } from './input.js';
import { note, printJson, printLine } from './output/print.js';
import { withProgress } from './output/progress.js';
import { tableLines } from './output/table.js';

/** The document goes to standard output, and what a person should check to standard error. */
export async function propose(file: string, flags: ImportFlags): Promise<void> {
  const { layer: writeLayer = flags.writeLayer, layers, trait, key, links } = flags;
  const name = file === '-' ? undefined : basename(file);
  const query = { ...readingQuery(flags), writeLayer, layers, trait, key, links, name };
  const proposal = await withProgress(`Reading ${nameOfInput(file)}`, async () => {
    const call = { query, body: await readInput(file), headers: fileHeaders };
    return connect(flags).json<ProposalBody>('POST', 'import/table/proposal', call);
  });
  if (flags.json) return printJson(proposal);
  const { columns, notes, parameters } = proposal.import;
  const { stringify } = await import('yaml');
  // Quotes keep "no" and "007" texts for a reader of any version of YAML.
  const text = stringify(
    { ...proposal, import: { parameters, notes } },
    { version: '1.1', lineWidth: 0, aliasDuplicateObjects: false },
  );
  for (const line of text.trimEnd().split('\n')) await printLine(line);
  for (const line of tableLines(columns.map(summaryOf), process.stderr.columns)) note(line);
  for (const each of columns) if (each.note) note(`${each.header}: ${each.note}`);
  for (const each of notes) note(each);
  note(
    'Check the proposal. Save it with "strata apply", and then import the file with --plan and its name.',
  );
}

function summaryOf({
  header,
  use,
  identifier,
  type,
  format,
  isArray,
  link,
  choices,
  samples,
}: ColumnFindingBody) {
  const scope = link?.within ? ` in ${link.within.join(', ')}` : '';
  const what = link
    ? `${link.isNew ? 'new ' : ''}${link.trait}${scope}`
    : choices
      ? 'choice'
      : (format ?? type);
  return {
    header,
    use,
    identifier,
    type: what && `${what}${isArray ? '[]' : ''}`,
    sample: samples[0],
  };
}

/** The parameters that a proposal has for the import of its file. */
export async function plannedQuery(file: string): Promise<Record<string, string>> {
  const document = parseInput(file, await readInput(file));
  const parameters = isRecord(document) && isRecord(document.import) && document.import.parameters;
  if (!isRecord(parameters))
    throw new Failure(
      `${nameOfInput(file)} has no "import.parameters". Make it with "strata import --propose".`,
    );
  return Object.fromEntries(
    Object.entries(parameters).map(([name, value]) => [name, queryText(value)]),
  );
}

/** Somebody who edits the document may write `key: [a, b]`. */
function queryText(value: unknown): string {
  if (isList(value)) return value.map(queryText).join();
  return typeof value === 'string' ? value : stringifyJson(value);
}
