import type { Command } from 'commander';
import type { Difference } from '../domain/history/diff.js';
import { connect } from './client/connect.js';
import { Failure } from './failure.js';
import {
  type ClientFlags,
  type ListFlags,
  type ReadFlags,
  clientCommand,
  commaList,
} from './options.js';
import { printList } from './output/list.js';
import type { TableRow } from './output/table.js';

interface DiffFlags extends ClientFlags, ListFlags, ReadFlags {
  readonly from?: string;
  readonly to?: string;
  readonly toLayers?: readonly string[];
  readonly trait?: string;
  readonly change?: readonly string[];
  readonly status?: readonly string[];
  readonly definitions?: string;
}

export function addDiff(program: Command): void {
  clientCommand(program, 'diff [from] [to]', 'compare two moments or two layersets', [
    'layers',
    'limit',
    'cursor',
    'all',
  ])
    .option('--from <moment>', 'the position or time before, in place of the argument')
    .option('--to <moment>', 'the position or time after (default: now)')
    .option('--to-layers <ids>', 'the layerset after, if it is another', commaList)
    .option('--trait <id>', 'compare the entities of this trait')
    .option('--change <kinds>', 'only added, removed or changed CIs', commaList)
    .option('--status <statuses>', 'the statuses that count (default: normal)', commaList)
    .option('--definitions <when>', '"now" reads both sides with the definitions of today')
    .action(diff);
}

function diff(first: string | undefined, second: string | undefined, flags: DiffFlags) {
  const { from = first, to = second, layers, toLayers, trait, change, status, definitions } = flags;
  if ((first && flags.from) || (second && flags.to))
    throw new Failure('Give each moment once: as an argument, or with --from and --to.');
  if (from === undefined && !toLayers)
    throw new Failure(
      'Name what to compare with: a moment, as in "strata diff 12", or --to-layers.',
    );
  const query = { from, to, layers, toLayers, trait, change, status, definitions };
  return printList(connect(flags), { path: 'diff', query, rowsOf }, flags);
}

/** A row for each thing that differs. Only the first names the CI. */
function rowsOf({ ciid, label, change, attributes, relations, status }: Difference): TableRow[] {
  const fields = [
    ...(status ? [{ field: '(status)', ...status }] : []),
    ...Object.entries(attributes).map(([field, values]) => ({ field, ...values })),
    ...relations.map(({ identifier, direction, predicate, ...relation }) => ({
      field: identifier ?? `${direction === 'out' ? '>' : '<'}${predicate}`,
      before: relation.change === 'removed' ? (relation.label ?? relation.ciid) : null,
      after: relation.change === 'added' ? (relation.label ?? relation.ciid) : null,
    })),
  ];
  return [{ change, ciid, name: label, ...fields[0] }, ...fields.slice(1)];
}
