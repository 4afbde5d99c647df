import type { Command } from 'commander';
import type { Entity } from '../domain/entities/entities.js';
import type { EventView } from '../domain/event-views.js';
import type { EntityEvent } from '../domain/feeds/entity-events.js';
import { stringifyJson } from '../domain/json.js';
import type { FeedMessage } from '../features/subscriptions/messages.js';
import { connect } from './client/connect.js';
import { follow } from './client/follow.js';
import { Failure } from './failure.js';
import { type ClientFlags, type ReadFlags, clientCommand, wholeNumber } from './options.js';
import { note, printJson, printLine } from './output/print.js';
import { cellText, shortened } from './output/text.js';

interface WatchFlags extends ClientFlags, Pick<ReadFlags, 'layers'> {
  readonly filter?: string;
  readonly after?: string;
  readonly count?: number;
}

const valueWidth = 80;

export function addWatch(program: Command): void {
  const summary = 'follow the changesets, or the entities of a trait, as they happen';
  clientCommand(program, 'watch [trait]', summary, ['layers', 'filter'])
    .option('--after <moment>', 'start behind a position or a time; 0 is the beginning')
    .option('--count <changesets>', 'stop after this many', wholeNumber(1))
    .action(watch);
}

async function watch(trait: string | undefined, flags: WatchFlags): Promise<void> {
  const { layers, filter, after, json } = flags;
  if (filter && !trait)
    throw new Failure(
      'A filter takes a trait, as in: strata watch host --layers manual --filter …',
    );
  const path = trait ? `entities/${encodeURIComponent(trait)}/events` : 'events';
  const messages = follow<FeedMessage<EventView | EntityEvent>>(
    connect(flags),
    path,
    { layers, filter },
    {
      after,
      onOpen: (position) => note(`Watching from position ${position}.`),
      onBreak: (cause) => note(`${cause} Connecting again.`),
    },
  );
  let left = flags.count ?? Infinity;
  for await (const message of messages) {
    const { position, time, actor, events, more } = message;
    if (json) await printJson(message, 0);
    else
      for (const event of events)
        await printLine([position, time, actor, event.type, ...detailsOf(event)].join('  '));
    if (!more && --left === 0) return;
  }
}

const shown = (value: unknown) => shortened(stringifyJson(value ?? null), valueWidth);
const isEntityEvent = (event: EventView | EntityEvent): event is EntityEvent => 'ciid' in event;

function detailsOf(event: EventView | EntityEvent): string[] {
  if (isEntityEvent(event)) return [event.ciid, ...differences(event.before, event.after)];
  const { layer, ci, id, from, predicate, to, name, before, value } = event;
  const place = [layer, ci, id, from, predicate, to].filter((part) => part !== undefined);
  const change =
    name === undefined ? [] : [`${cellText(name)}: ${shown(before)} → ${shown(value)}`];
  return [...place.map(cellText), ...change];
}

/** What changed, or all that an entity has as it enters or leaves. */
function differences(before: Entity | null, after: Entity | null): string[] {
  if (!before || !after) {
    return Object.entries(before ?? after ?? {})
      .filter(([, value]) => value !== null && stringifyJson(value) !== '[]')
      .map(([identifier, value]) => `${identifier}: ${shown(value)}`);
  }
  return Object.keys({ ...before, ...after })
    .filter((key) => stringifyJson(before[key]) !== stringifyJson(after[key]))
    .map((key) => `${key}: ${shown(before[key])} → ${shown(after[key])}`);
}
