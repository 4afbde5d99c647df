import { hash } from 'node:crypto';
import type { Definitions } from '../definitions/definitions.js';
import type { TraitRelation } from '../definitions/types.js';
import { stringifyWithinMemory } from '../json-pieces.js';
import { type Json, isList, isRecord, setOwn } from '../json.js';
import { limits, requireWithin } from '../limits.js';
import { ensure } from '../maps.js';
import { quote, refuse } from '../refusal.js';
import type { Row, Snapshot } from '../snapshot/snapshot.js';
import type { Trait } from '../traits/trait.js';
import { type Entities, type Entity, entitiesOf } from './entities.js';
import { unknownIdentifier } from './input.js';
import { type InactiveStatus, inactiveStatus } from './labels.js';

export type EntityItem = { ciid: string; entity: Entity; status?: InactiveStatus };
type ItemReader = (row: Row) => EntityItem;

/** Reads `{ciid, entity}`. Each path of `expand`, such as `rack.site`, gives hinted entities in place of CIIDs. */
export function itemReader(entities: Entities, expand: readonly string[] = []): ItemReader {
  const { snapshot } = entities.lens;
  if (expand.length === 0) return (row) => itemOf(snapshot, row, entities.read(row));
  const budget = { used: 0, length: 0 };
  const plan = planExpansions(entities.lens.definitions, entities.trait, expand);
  const read = expanding(entities, plan, budget);
  return (row) => {
    budget.used = budget.length = 0;
    return read(row);
  };
}

function itemOf(snapshot: Snapshot, row: Row, entity: Entity): EntityItem {
  const [ciid, status] = [snapshot.ciidOf(row), inactiveStatus(snapshot, row)];
  return status ? { ciid, entity, status } : { ciid, entity };
}

/** A relation to expand. A related CI is read through the first of the traits that it has. */
export interface Expansion {
  readonly relation: TraitRelation;
  readonly hinted: readonly { readonly trait: Trait; readonly inner: readonly Expansion[] }[];
}

export function planExpansions(
  definitions: Definitions,
  trait: Trait,
  paths: readonly string[],
  depth = 0,
  planned = { traits: 0 },
): Expansion[] {
  if (paths.length > 0) requireWithin(depth + 1, limits.expandDepth, 'levels to expand', 'expand');
  return Array.from(byRelation(trait, paths), ([relation, rest]) => {
    const traits = (relation.traitHints ?? []).flatMap((id) => definitions.trait(id) ?? []);
    if (traits.length === 0) {
      const message = `The relation ${quote(relation.identifier)} hints at no trait, so it cannot be expanded. Give it "traitHints".`;
      throw refuse('malformed', 'expand.no-hint', 'expand', message);
    }
    // Hints multiply from level to level.
    planned.traits += traits.length;
    requireWithin(planned.traits, limits.expandedTraits, 'hinted traits to expand', 'expand');
    const hinted = traits.map((each) => ({
      trait: each,
      inner: planExpansions(definitions, each, rest, depth + 1, planned),
    }));
    return { relation, hinted };
  });
}

export const requireFewExpanded = (count: number): void =>
  requireWithin(count, limits.expandedEntities, 'expanded entities in one item', 'expand');

/** About the length of its JSON. An item is written in one piece, and may repeat a long value often. */
function lengthOf(value: unknown): number {
  if (typeof value === 'string') return value.length + 3;
  let length = 5;
  if (isList(value)) for (const item of value) length += lengthOf(item);
  else if (isRecord(value)) for (const key in value) length += key.length + lengthOf(value[key]);
  return length;
}

function expanding(
  entities: Entities,
  plan: readonly Expansion[],
  budget: { used: number; length: number },
): ItemReader {
  const { lens } = entities;
  const expansions = plan.map(({ relation, hinted }) => ({
    relation,
    targets: hinted.map(({ trait, inner }) => {
      const target = entitiesOf(lens, trait);
      return { has: target.has, read: expanding(target, inner, budget) };
    }),
  }));
  return (row) => {
    requireFewExpanded(++budget.used);
    const entity = entities.read(row);
    budget.length += lengthOf(entity);
    requireWithin(budget.length, limits.expandedLength, 'characters in an expanded item', 'expand');
    for (const { relation, targets } of expansions) {
      const items = entities
        .related(row, relation)
        .flatMap((other) => targets.find(({ has }) => has(other))?.read(other) ?? []);
      setOwn<Json>(entity, relation.identifier, items);
    }
    return itemOf(lens.snapshot, row, entity);
  };
}

function byRelation(trait: Trait, paths: readonly string[]): Map<TraitRelation, string[]> {
  const rests = new Map<TraitRelation, string[]>();
  for (const path of paths) {
    const relation =
      trait.relations.find(({ identifier }) => identifier === path) ??
      trait.relations.find(({ identifier }) => path.startsWith(`${identifier}.`));
    if (!relation) throw unknownIdentifier(trait, path, 'malformed', trait.relations);
    const rest = ensure(rests, relation, () => []);
    if (path !== relation.identifier) rest.push(path.slice(relation.identifier.length + 1));
  }
  return rests;
}

/** Changes whenever the entity does, and only then. */
export function entityTag(
  entities: Entities,
  row: Row,
  entityText = stringifyWithinMemory(entities.read(row)),
): string {
  const content = entities.lens.snapshot.status(row) + entityText;
  return `"${hash('sha1', content, 'base64url')}"`;
}

/** Refuses unless an `If-Match` header, if there is one, names the entity as it is. */
export function requireMatch(entities: Entities, ciid: string, ifMatch: string | undefined): void {
  if (ifMatch === undefined) return;
  const row = entities.lens.snapshot.rowOf(ciid);
  if (row !== undefined && entities.has(row)) {
    const bare = (tag: string) => tag.trim().replace(/^W\//, '').replaceAll('"', '');
    const current = bare(entityTag(entities, row));
    if (ifMatch.split(',').some((tag) => bare(tag) === '*' || bare(tag) === current)) return;
  }
  throw refuse(
    'stale',
    'entity.changed',
    'If-Match',
    'The entity has changed since it was read. Read it again, and repeat the write with the new ETag.',
  );
}
