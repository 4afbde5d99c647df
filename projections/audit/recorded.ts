import { definitionIn } from '../../src/domain/definitions/kinds.js';
import type { CiEvent, DefinitionEvent } from '../../src/domain/events.js';
import type { Recorded } from '../../src/domain/history/recorded.js';
import {
  type Link,
  attributeEvent,
  relationEvent,
  statusAfter,
} from '../../src/domain/snapshot/snapshot.js';
import type { Facts } from '../timeline/facts.js';

/** The event that a version was made from. */
export function recordedAt(facts: Facts, version: number): Recorded {
  const { versions, values, graph, definitionEvents } = facts;
  const cell = versions.cellOf(version);
  const { kind, layer, name } = versions.columnOf(cell);
  const key = versions.keyOf(cell);
  const after = values.decode(versions.code(version));
  const before = values.decode(versions.code(versions.previous(version)));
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
      const earlier = typeof before === 'number' ? definitionEvents[before] : undefined;
      return {
        event: definitionEvents[after as number] as DefinitionEvent,
        before: earlier && definitionIn(earlier),
      };
    }
    case 'status':
      return {
        event: { type: after as CiEvent['type'], ci: ciid(key) },
        before: before === undefined ? 'normal' : statusAfter[before as CiEvent['type']],
      };
  }
}

/** Whether a purge took the version out of history. The record of the purge itself stays. */
export function isErased(facts: Facts, version: number, purged = facts.purged): boolean {
  if (purged.size === 0) return false;
  const { versions, graph, values } = facts;
  const cell = versions.cellOf(version);
  const { kind } = versions.columnOf(cell);
  const key = versions.keyOf(cell);
  if (kind === 'relation') return purged.has(graph.from(key)) || purged.has(graph.to(key));
  if (kind === 'definition' || !purged.has(key)) return false;
  return kind === 'attribute' || values.decode(versions.code(version)) !== 'CiPurged';
}

/** Every version below a limit that concerns a CI: attributes, relations at either end, status. */
export function* versionsOf(facts: Facts, row: number, limit: number): Iterable<number> {
  const { versions, statusColumn } = facts;
  const heads = [...new Set(facts.cellsOf(row))].map((cell) => versions.headOf(cell));
  for (const head of [...heads, statusColumn.heads.get(row)]) {
    for (let version = versions.below(head, limit); version; version = versions.previous(version))
      yield version;
  }
}
