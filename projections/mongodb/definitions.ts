import { Definitions } from '../../src/domain/definitions/definitions.js';
import { definitionEvent } from '../../src/domain/definitions/kinds.js';
import type { DefinitionEvent } from '../../src/domain/events.js';
import { compareIds } from '../../src/domain/ids.js';
import { fromExact, toExact } from '../../src/log/codec/exact.js';
import { digest } from './layout.js';
import type { DefinitionDocument, MongoStore } from './store.js';

/** What a reader node needs to check a request. Traits of plugins travel as ordinary ones. */
function eventsOf(definitions: Definitions): DefinitionEvent[] {
  const traits = definitions.traits().filter(({ source }) => source !== 'core');
  return [
    ...traits.map(({ id, definition }) => definitionEvent('trait', id, definition)),
    ...(['layer', 'role', 'token'] as const).flatMap((kind) =>
      Array.from(definitions.all(kind), ([id, definition]) =>
        definitionEvent(kind, id, definition),
      ),
    ),
  ];
}

const digestOf = (documents: readonly DefinitionDocument[]) =>
  digest(
    documents
      .map(({ event }) => event)
      .sort(compareIds)
      .join('\n'),
  );

/** Writes what differs, and gives the digest for the checkpoint. */
export async function storeDefinitions(
  store: MongoStore,
  definitions: Definitions,
): Promise<string> {
  // The place is a part of the text, so that the order of the definitions is kept.
  const documents = eventsOf(definitions).map((each, place) => ({
    _id: digest(JSON.stringify([each.type, each.id])),
    event: JSON.stringify([place, toExact(each)]),
  }));
  const found = await store.definitions.find().toArray();
  const stored = new Map(found.map(({ _id, event }) => [_id, event]));
  const wanted = new Set(documents.map(({ _id }) => _id));
  const operations = [
    ...documents
      .filter(({ _id, event }) => stored.get(_id) !== event)
      .map(({ _id, event }) => ({
        replaceOne: { filter: { _id }, replacement: { event }, upsert: true },
      })),
    ...found
      .filter(({ _id }) => !wanted.has(_id))
      .map(({ _id }) => ({ deleteOne: { filter: { _id } } })),
  ];
  if (operations.length > 0) await store.definitions.bulkWrite(operations, { ordered: false });
  return digestOf(documents);
}

/** Undefined if they are not those of the checkpoint, as happens while they are being written. */
export async function loadDefinitions(
  store: MongoStore,
  expected: string,
): Promise<Definitions | undefined> {
  const documents = await store.definitions.find().toArray();
  if (digestOf(documents) !== expected) return undefined;
  const events = documents
    .map(({ event }) => JSON.parse(event) as [place: number, event: unknown])
    .sort(([a], [b]) => a - b)
    .map(([, event]) => fromExact(event) as DefinitionEvent);
  return Definitions.initial().with(events);
}
