import { viewOfEvent } from '../../domain/event-views.js';
import { type Changeset, type Event, cisOf, isNoteEvent } from '../../domain/events.js';
import type { Json } from '../../domain/json.js';
import { Lens } from '../../domain/layers/lens.js';
import { ensure } from '../../domain/maps.js';
import { type Snapshot, liveRow } from '../../domain/snapshot/snapshot.js';
import { formatMicros } from '../../domain/time.js';
import { toPlain } from '../../domain/values/convert.js';
import type { Change } from '../../platform/plugin.js';

interface ChangeContext {
  readonly before: Snapshot;
  readonly after: () => Snapshot;
  readonly dryRun?: boolean;
  /** A purge may come before a slow post hook has had its turn. */
  readonly isPurged?: (ciid: string) => boolean;
}

/** Hooks get copies, so that none can alter what is stored. */
export function changeOf(
  { position, time, actor, actorId, origin, message, events }: Omit<Changeset, 'id'>,
  { before, after, dryRun = false, isPurged = () => false }: ChangeContext,
): Change {
  const isErased = (event: Event) =>
    ('layer' in event || isNoteEvent(event)) && cisOf(event).some(isPurged);
  return Object.freeze({
    position,
    time: formatMicros(time),
    actor,
    actorId,
    origin,
    message,
    dryRun,
    events: {
      *[Symbol.iterator]() {
        for (const event of events) {
          if (!isErased(event)) yield structuredClone(viewOfEvent(event, before));
        }
      },
    },
    before: readerOf(() => before),
    after: readerOf(after),
  });
}

function readerOf(snapshot: () => Snapshot): Change['before'] {
  const lenses = new Map<string, Lens>();
  return (ciid, name, layers): Json => {
    const lens = ensure(lenses, layers.join(), () => new Lens(snapshot(), [...layers]));
    const row = liveRow(lens.snapshot, ciid);
    const value = row === undefined ? undefined : lens.reader(name)(row);
    return value === undefined ? null : structuredClone(toPlain(value));
  };
}
