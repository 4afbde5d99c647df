import { Argument, type Command } from 'commander';
import type {
  DuplicateBody,
  InvalidValueBody,
  QualityBody,
  QualityConflictBody,
  StaleBody,
} from '../features/quality/bodies.js';
import { connect } from './client/connect.js';
import { layersToRead } from './client/default-layers.js';
import { type ClientFlags, type ListFlags, type ReadFlags, clientCommand } from './options.js';
import { printList } from './output/list.js';
import { note, printJson, printTable } from './output/print.js';
import { withProgress } from './output/progress.js';
import type { TableRow } from './output/table.js';

interface QualityFlags extends ClientFlags, ListFlags, ReadFlags {
  readonly trait?: string;
}

/** An item's rows in the table. Only the first has what they share. */
const rowsOf = {
  conflicts: ({ ciid, label, name, values }: QualityConflictBody): TableRow[] =>
    values.map(({ layer, value }, at) => ({
      ...(at === 0 && { ciid, name: label, attribute: name }),
      layer,
      value,
    })),
  duplicates: ({ ciids, labels, reason }: DuplicateBody): TableRow[] =>
    ciids.map((ciid, at) => ({ ciid, name: labels[at], ...(at === 0 && { reason }) })),
  stale: ({ ciid, label, source, lastSeen }: StaleBody): TableRow[] => [
    { ciid, name: label, source, lastSeen },
  ],
  invalid: ({ ciid, label, trait, value, reason }: InvalidValueBody): TableRow[] => [
    { ciid, name: label, trait, value, reason },
  ],
};

type Kind = keyof typeof rowsOf;
const kinds = Object.keys(rowsOf) as Kind[];

export function addQuality(program: Command): void {
  const description = 'count or list conflicts, duplicates, stale CIs and invalid values';
  clientCommand(program, 'quality', description, ['layers', 'at', 'limit', 'cursor', 'all'])
    .addArgument(new Argument('[kind]', 'the problems to list (default: count all)').choices(kinds))
    .option('--trait <id>', 'check only the entities and attributes of this trait')
    .action(quality);
}

async function quality(kind: Kind | undefined, flags: QualityFlags): Promise<void> {
  const client = connect(flags);
  const query = { layers: await layersToRead(client, flags), at: flags.at, trait: flags.trait };
  if (kind)
    return printList<never>(
      client,
      { path: `quality/${kind}`, query, rowsOf: rowsOf[kind] },
      flags,
    );
  const totals = await withProgress('Checking', () =>
    client.json<QualityBody>('GET', 'quality', { query }),
  );
  if (flags.json) return printJson(totals);
  await printTable(kinds.map((problem) => ({ problem, count: totals[problem] })));
  const found = kinds.find((each) => totals[each] > 0);
  if (found) note(`Name one to list them, as in "strata quality ${found}".`);
}
