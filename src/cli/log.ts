import type { Command } from 'commander';
import type { EventView } from '../domain/event-views.js';
import type { ChangesetItem } from '../features/history/messages.js';
import type { Receipt } from '../write/write.js';
import { connect } from './client/connect.js';
import { Failure } from './failure.js';
import {
  type ClientFlags,
  type ListFlags,
  type ReadFlags,
  type WriteFlags,
  clientCommand,
} from './options.js';
import { printList } from './output/list.js';
import { withProgress } from './output/progress.js';
import { printReceipt } from './output/receipt.js';

interface LogFlags extends ClientFlags, ListFlags, ReadFlags {
  readonly from?: string;
  readonly to?: string;
  readonly actor?: string;
  readonly actorId?: string;
  readonly ci?: string;
  readonly attribute?: string;
}

const listOptions = ['layers', 'limit', 'cursor', 'all'] as const;

export function addLog(program: Command): void {
  clientCommand(
    program,
    'log [changeset]',
    'list changesets, newest first, or the events of one',
    listOptions,
  )
    .option('--from <moment>', 'the earliest position or time')
    .option('--to <moment>', 'the latest position or time')
    .option('--actor <name>', 'only what actors of this name wrote')
    .option('--actor-id <id>', 'only what the actor with this id wrote')
    .option('--ci <ciid>', 'only what touched this CI')
    .option('--attribute <name>', 'only what wrote this attribute')
    .action(log);

  clientCommand(program, 'history <ciid>', "list a CI's events, newest first", [
    ...listOptions,
    'at',
  ])
    .option('--attribute <name>', 'only this attribute')
    .action(history);

  clientCommand(program, 'revert <changeset>', 'undo a changeset, as a new one', [
    'message',
    'dryRun',
  ])
    .option('--force', 'overwrite what has changed since')
    .action(revert);
}

function log(changeset: string | undefined, flags: LogFlags): Promise<void> {
  const { layers, from, to, actor, actorId, ci, attribute } = flags;
  const filters = { from, to, actor, actorId, ci, attribute };
  if (changeset === undefined) {
    const rowsOf = ({
      position,
      time,
      actor,
      origin,
      changes,
      layers,
      message,
    }: ChangesetItem) => ({ position, time, actor, origin, changes, layers, message });
    const query = { layers, ...filters };
    return printList(connect(flags), { path: 'changesets', query, rowsOf }, flags);
  }
  const [filter] = Object.entries(filters).find(([, value]) => value !== undefined) ?? [];
  if (filter) throw new Failure(`--${filter} chooses changesets. Leave it out when you name one.`);
  const path = `changesets/${encodeURIComponent(changeset)}/events`;
  return printList(
    connect(flags),
    { path, query: { layers, labels: !flags.json }, rowsOf: eventRow },
    flags,
  );
}

function history(ciid: string, flags: LogFlags): Promise<void> {
  const { layers, at, attribute } = flags;
  const path = `cis/${encodeURIComponent(ciid)}/history`;
  const rowsOf = (item: EventView) => {
    const { position, time, actor, message } = item;
    const { type, layer, name, before, after } = eventRow(item);
    const isIncoming = item.to === ciid.toLowerCase();
    const what = isIncoming
      ? `<${String(item.predicate)} ${String(item.fromLabel ?? item.from)}`
      : name;
    return { position, time, actor, type, layer, name: what, before, after, message };
  };
  return printList(connect(flags), { path, query: { layers, at, attribute }, rowsOf }, flags);
}

async function revert(changeset: string, flags: ClientFlags & WriteFlags & { force?: boolean }) {
  const { message, dryRun, force } = flags;
  const path = `changesets/${encodeURIComponent(changeset)}/revert`;
  const receipt = await withProgress('Reverting', () =>
    connect(flags).json<Receipt>('POST', path, { query: { message, dryRun, force } }),
  );
  await printReceipt(receipt, flags);
}

/** Every kind of event in the same columns. */
function eventRow(event: EventView) {
  const { type, layer, ci, id, name, before, value, from, predicate, to } = event;
  const label = event.label ?? event.fromLabel;
  const what =
    typeof predicate === 'string' ? `>${predicate} ${String(event.toLabel ?? to)}` : name;
  return { type, layer, subject: ci ?? from ?? id, label, name: what, before, after: value };
}
