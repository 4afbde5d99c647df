import { requireId } from '../ids.js';
import { limits, requireWithin } from '../limits.js';
import { isCatalogueKind, requireUnusedEntry } from '../objects/usage.js';
import { Refusal, Violations, quote } from '../refusal.js';
import { allRows } from '../snapshot/snapshot.js';
import { checkFlattened } from '../traits/trait.js';
import { type Work, forEach } from '../work.js';
import type { Draft } from '../writes/draft.js';
import { type Definitions, coreLayers } from './definitions.js';
import { definitionEvent, definitionKinds, kinds } from './kinds.js';
import { type Reference, requireReference, rules } from './rules.js';
import { warnOfTraitChanges } from './trait-warnings.js';
import type { DefinitionKind, DefinitionTypes } from './types.js';

/** Without a definition, a removal. `path` is its place in the request, for errors. */
export interface DefinitionChange<K extends DefinitionKind = DefinitionKind> {
  readonly kind: K;
  readonly id: string;
  readonly definition?: DefinitionTypes[K];
  readonly path?: string;
  /** Removes it even though others refer to it, or saves it though it refers to what is not there. */
  readonly force?: boolean;
}

/**
 * Checks the changes together, so that they may refer to each other in any order. It warns of what
 * they do to the data in `layers`, by default all that the actor may read.
 */
export function* decideDefinitions(
  draft: Draft,
  changes: readonly DefinitionChange[],
  layers?: readonly string[],
): Work<void> {
  draft.actor.requireManagement();
  const before = draft.definitions;
  const violations = new Violations();
  const forEachChange = function* (check: (change: DefinitionChange) => void): Work<void> {
    for (const change of changes) {
      violations.attempt(change.path ?? '', () => check(change));
      yield;
    }
    violations.refuseIfAny();
  };

  const seen = new Set<string>();
  yield* forEachChange((change) => {
    requireChangeable(change, before);
    const key = `${change.kind} ${change.id}`;
    if (seen.has(key)) {
      const detail = `The ${change.kind} ${quote(change.id)} is given twice.`;
      throw new Refusal('invalid', 'definition.repeated', detail);
    }
    seen.add(key);
  });
  draft.emit(changes.map(({ kind, id, definition }) => definitionEvent(kind, id, definition)));
  const after = draft.definitions;

  yield* forEachChange((change) => {
    requireWithin(
      after.all(change.kind).size,
      limits.definitionsOfKind,
      `${change.kind} definitions`,
    );
    if (change.definition) checkDefinition(draft, change, before);
    else if (!change.force) requireUnused(change, after);
  });
  // A changed or removed parent can break its children.
  const traits = changes.filter(({ kind }) => kind === 'trait').map(({ id }) => id);
  if (traits.length > 0) {
    yield* forEach(after.all('trait').keys(), (id) => {
      const trait = after.requireTrait(id);
      const ancestors = [...trait.ancestors, ...(before.trait(id)?.ancestors ?? [])];
      if (ancestors.some((ancestor) => seen.has(`trait ${ancestor}`))) checkFlattened(trait);
    });
    yield* warnOfTraitChanges(draft, before, traits, layers);
  }
  for (const { kind, id, definition } of changes) {
    if (kind === 'layer' && !definition) yield* requireEmptyLayer(draft, id);
    if (isCatalogueKind(kind) && !definition) yield* requireUnusedEntry(draft, kind, Number(id));
  }
}

function requireChangeable({ kind, id, definition }: DefinitionChange, before: Definitions): void {
  requireId(id, kinds[kind].id, kind, 'id');
  const source =
    kind === 'trait'
      ? before.traitSource(id)
      : kind === 'layer' && coreLayers.has(id)
        ? 'core'
        : undefined;
  if (source === 'core' || source === 'plugin') {
    const detail = `The ${kind} ${quote(id)} comes from ${source === 'core' ? 'the core' : 'a plugin'}, and is read-only. Choose another id.`;
    throw new Refusal('invalid', `${kind}.read-only`, detail);
  }
  if (!definition && !before.get(kind, id)) {
    throw new Refusal('not-found', `${kind}.unknown`, `There is no ${kind} ${quote(id)}.`);
  }
}

function referencesOf<K extends DefinitionKind>(
  kind: K,
  definition: DefinitionTypes[K] | undefined,
): Reference[] {
  return (definition && rules[kind]?.references?.(definition)) ?? [];
}

function checkDefinition<K extends DefinitionKind>(
  draft: Draft,
  { kind, id, definition, force }: DefinitionChange<K>,
  before: Definitions,
): void {
  const violations = new Violations();
  const earlier = referencesOf(kind, before.get(kind, id));
  for (const reference of force ? [] : referencesOf(kind, definition)) {
    // One that a forced removal has left dangling must not block every later edit.
    if (earlier.some((each) => each.kind === reference.kind && each.id === reference.id)) continue;
    violations.attempt('', () => requireReference(reference, draft.definitions));
  }
  violations.refuseIfAny();
  if (definition) rules[kind]?.check?.(definition, id, draft);
}

function requireUnused({ kind, id }: DefinitionChange, after: Definitions): void {
  const users = definitionKinds.flatMap((userKind) =>
    [...after.all(userKind)]
      .filter(([, user]) =>
        referencesOf(userKind, user).some((each) => each.kind === kind && each.id === id),
      )
      .map(([userId]) => `the ${userKind} ${quote(userId)}`),
  );
  if (users.length === 0) return;
  const detail = `The ${kind} ${quote(id)} is in use by ${users.slice(0, 10).join(', ')}. Change or remove that first.`;
  throw new Refusal('conflict', `${kind}.in-use`, detail);
}

function* requireEmptyLayer(draft: Draft, layer: string): Work<void> {
  const lens = draft.lensOver(yield* draft.snapshot(), [layer]);
  yield* forEach(allRows(lens.snapshot.rowCount), (row) => {
    if (!lens.holds(row)) return;
    const detail = `The layer ${quote(layer)} still holds data. Empty it first, with an ingest of no CIs.`;
    throw new Refusal('conflict', 'layer.not-empty', detail);
  });
}
