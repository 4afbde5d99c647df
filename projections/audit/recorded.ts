import { definitionIn } from '../../src/domain/definitions/kinds.js';
import type { CiEvent, DefinitionEvent } from '../../src/domain/events.js';
import type { Recorded } from '../../src/domain/history/recorded.js';
import { isKeptByRow, isNoteKind, noteEvent } from '../../src/domain/snapshot/notes.js';
import {
  type Link,
  attributeEvent,
  relationEvent,
  statusAfter,
} from '../../src/domain/snapshot/snapshot.js';
import type { Entry } from '../../src/domain/values/value.js';
import { type Facts, statusEventOf, statusEvents } from '../timeline/facts.js';

/** What a version's cell held after it, and before. */
export function entriesAt(
  { versions }: Facts,
  version: number,
): [Entry | undefined, Entry | undefined] {
  const cell = versions.cellOf(version);
  const { values } = versions.columnOf(cell);
  const below = (limit: number) => values.decode(versions.ofCell(cell, limit).code);
  return [below(version + 1), below(version)];
}

/** The event that a version was made from. */
export function recordedAt(facts: Facts, version: number): Recorded {
  const { versions, graph, definitionEvents } = facts;
  const cell = versions.cellOf(version);
  const { kind, layer, name } = versions.columnOf(cell);
  const key = versions.keyOf(cell);
  const [after, before] = entriesAt(facts, version);
  const ciid = (row: number) => graph.ciids[row] as string;
  switch (kind) {
    case 'attribute':
      return { event: attributeEvent(layer, ciid(key), name, after), before };
    case 'relation': {
      const [from, to] = [ciid(graph.from(key)), ciid(graph.to(key))];
      return {
        event: relationEvent(layer, from, graph.predicate(key), to, after as Link | undefined),
        before: before as Link | undefined,
      };
    }
    case 'definition': {
      const earlier = typeof before === 'number' ? definitionEvents.get(before) : undefined;
      return {
        event: definitionEvents.get(after as number) as DefinitionEvent,
        before: earlier && definitionIn(earlier),
      };
    }
    case 'status':
      return {
        event: { type: statusEvents[after as number] as CiEvent['type'], ci: ciid(key) },
        before:
          before === undefined
            ? 'normal'
            : statusAfter[statusEvents[before as number] as CiEvent['type']],
      };
    default: {
      const owner = isKeptByRow(kind) ? ciid(key) : key;
      return {
        event: noteEvent({ kind, layer, owner, text: after as string | undefined }),
        before: before as string | undefined,
      };
    }
  }
}

/** Whether a purge took the version out of history. The record of the purge itself stays. */
export function isErased(facts: Facts, version: number): boolean {
  const { versions, graph, purged } = facts;
  if (purged.size === 0) return false;
  const cell = versions.cellOf(version);
  const { kind } = versions.columnOf(cell);
  const key = versions.keyOf(cell);
  if (kind === 'relation') return purged.has(graph.from(key)) || purged.has(graph.to(key));
  if (kind === 'definition' || !purged.has(key)) return false;
  if (isNoteKind(kind)) return isKeptByRow(kind);
  return kind === 'attribute' || statusEventOf(versions.code(version)) !== 'CiPurged';
}
