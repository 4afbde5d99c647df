import { kindOf } from '../domain/definitions/kinds.js';
import { type Event, isAttributeEvent, isRelationEvent } from '../domain/events.js';
import { bytesOfJson } from '../domain/json-pieces.js';
import { bytesOfValue, shortValueBytes } from '../domain/memory.js';
import { noteOf } from '../domain/snapshot/notes.js';
import { type Snapshot, entryAfter, entryAt, linkAt, noteAt } from '../domain/snapshot/snapshot.js';
import { type Entry, MASK } from '../domain/values/value.js';
import { type Work, forEach } from '../domain/work.js';
import type { MemoryBudget } from '../platform/memory-budget.js';

const bytesOf = { ci: 160, cell: 64, relation: 128, name: 4096, decodedEvent: 80 } as const;
/** A definition is also compiled, shown as a CI, and part of the GraphQL schema. */
const definitionFactor = 8;
/** These must work on a full node, since they may be needed to get in or to lock somebody out. */
const aboutAccess = new Set<Event['type']>(['TokenDefined', 'RoleDefined']);

/** What a changeset takes. Applying it cannot be given up halfway, so that is asked before. */
interface Demand {
  /** Added to the present, for good. */
  growth: number;
  /** Whether any of that is for something new, and not for a changed value. */
  adds: boolean;
  /** While it is read back from the log, where events share no values. */
  decoded: number;
}

/** Refuses events that the present has no room for, or that this node could not replay. */
export function* requireMemoryFor(
  events: readonly Event[],
  before: Snapshot,
  memory: MemoryBudget,
  isDryRun = false,
): Work<void> {
  let demand = yield* demandOf(events);
  if (!memory.isAmple(demand.growth)) demand = yield* demandOf(events, before);
  const { growth, adds, decoded } = demand;
  memory.requireGrowth({ bytes: growth, adds, passing: events.length * bytesOf.decodedEvent });
  memory.requireReplayable(growth + decoded);
  if (growth > 0) memory.require(growth, 'This write');
  if (!isDryRun) memory.grew(growth);
}

/** The same estimate for a changeset of another node, which cannot be refused. */
export const growthOfOthers = (events: readonly Event[]): number => events.length * bytesOf.ci;

/** Without the state before them, it takes all that the events name for new, which is quicker. */
function* demandOf(events: readonly Event[], before?: Snapshot): Work<Demand> {
  const demand = { growth: 0, decoded: events.length * bytesOf.decodedEvent };
  const names = new Set<string>();
  let changed = 0;
  let lastCi: string | undefined;
  const ci = (id: string) => {
    const isNew = id !== lastCi && before?.rowOf(id) === undefined;
    lastCi = id;
    return isNew ? bytesOf.ci : 0;
  };
  const growthOf = (event: Event): number => {
    if (isAttributeEvent(event)) {
      const entry = entryAfter(event);
      if (entry === undefined) return 0;
      const { layer, name } = event;
      const size = sizeOf(entry);
      demand.decoded += size;
      const old = before && entryAt(before, layer, event.ci, name);
      if (old !== undefined) {
        changed += kept(size) - kept(sizeOf(old));
        return 0;
      }
      const isNewName = names.size < names.add(name).size && !before?.column(layer, name);
      return ci(event.ci) + bytesOf.cell + kept(size) + (isNewName ? bytesOf.name : 0);
    }
    if (isRelationEvent(event)) {
      const { type, layer, from, predicate, to } = event;
      if (type === 'RelationRemoved' || (before && linkAt(before, layer, from, predicate, to)))
        return 0;
      return ci(to) + ci(from) + bytesOf.relation;
    }
    if (event.type === 'RecordMatched') {
      const note = noteOf(event);
      const size = sizeOf(note.text ?? '');
      demand.decoded += size;
      return before && noteAt(before, note) !== undefined ? 0 : bytesOf.cell + kept(size);
    }
    if (!('definition' in event)) return event.type === 'CiCreated' ? bytesOf.ci : 0;
    const old = before?.definitions.get(kindOf(event), event.id);
    const more = (bytesOfJson(event.definition) - bytesOfJson(old)) * definitionFactor;
    if (!old && !aboutAccess.has(event.type)) return more;
    changed += more;
    return 0;
  };
  yield* forEach(events, (event) => (demand.growth += growthOf(event)));
  return { ...demand, growth: Math.max(0, demand.growth + changed), adds: demand.growth > 0 };
}

const sizeOf = (entry: Entry) => (entry === MASK ? 0 : bytesOfValue(entry));
const kept = (bytes: number) => (bytes > shortValueBytes ? 0 : bytes);
