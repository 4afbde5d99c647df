import { stringifyJson } from '../json.js';
import { readableLayers, requireLayers } from '../layers/layerset.js';
import { Lens } from '../layers/lens.js';
import { quote } from '../refusal.js';
import { withDescendants } from '../traits/impact.js';
import { implies } from '../traits/overlap.js';
import type { Trait } from '../traits/trait.js';
import { type Unreadable, madeUnreadable } from '../traits/unreadable.js';
import { type Work, mayPause } from '../work.js';
import type { Draft } from '../writes/draft.js';
import type { Definitions } from './definitions.js';

/** @limit Definitions | Pairs of traits that one write compares for overlaps | {}. The rest draw no warning. */
const pairsCompared = 100_000;

/** Warns of what changed traits do to the data in `layers`, by default all that the actor may read. */
export function* warnOfTraitChanges(
  draft: Draft,
  before: Definitions,
  changed: readonly string[],
  layers?: readonly string[],
): Work<void> {
  const { actor, definitions: after } = draft;
  const ids = withDescendants(after, changed);
  const read = layers ? requireLayers(actor, layers, after, before) : readableLayers(actor, after);
  const snapshot = yield* draft.snapshot();
  // Not the draft's lenses, which would keep a view of a layerset that nobody reads.
  const [was, is] = [new Lens(snapshot, read, before), new Lens(snapshot, read, after)];
  for (const trait of ids) {
    for (const found of yield* madeUnreadable(was, is, trait)) {
      const { identifier, name, count } = found;
      const values = `${count} stored value${count === 1 ? '' : 's'}`;
      const message = `The trait ${quote(trait)} cannot read ${values} of ${quote(identifier)}. ${causeAndMend(found)}`;
      draft.warn({ code: 'trait.unreadable-values', message, trait, identifier, name, count });
    }
    yield;
  }
  yield* warnOfOverlaps(draft, before, ids);
}

function causeAndMend({ name, wanted, layers, reason }: Unreadable): string {
  const migrate = (fields: object) =>
    `POST /api/v1/attributes/migrate with ${stringifyJson({ layers: [...layers], name, ...fields })}, or "strata migrate"`;
  if (!wanted)
    return `It no longer has that attribute. If it was renamed, move them: ${migrate({ to: 'NEW' })}.`;
  const { type, isArray } = wanted;
  if (wanted.name !== name)
    return `It now reads ${quote(wanted.name)}. Move them: ${migrate({ to: wanted.name, type })}.`;
  return `${reason} Convert them: ${migrate({ type, isArray })}. Its "replace" maps old values to new ones.`;
}

function* warnOfOverlaps(draft: Draft, before: Definitions, ids: readonly string[]): Work<void> {
  const after = draft.definitions;
  const others = new Set(after.traits().filter(({ source }) => source !== 'core'));
  const isNew = (narrow: Trait, wide: Trait) => {
    if (!implies(narrow, wide)) return false;
    const [one, other] = [before.trait(narrow.id), before.trait(wide.id)];
    return !(one && other && implies(one, other));
  };
  let pairs = 0;
  for (const trait of ids.flatMap((id) => after.trait(id) ?? [])) {
    others.delete(trait);
    for (const other of others) {
      if (pairs === pairsCompared) return;
      if (mayPause(pairs++)) yield;
      if (trait.ancestors.includes(other.id) || other.ancestors.includes(trait.id)) continue;
      const pair = isNew(other, trait) ? [other, trait] : isNew(trait, other) ? [trait, other] : [];
      const [narrow, wide] = pair.map(({ id }) => quote(id));
      if (!narrow) continue;
      const message = `Every ${narrow} is also a ${wide}, because it has all that ${wide} requires. To keep them apart, let each require an attribute of its own, such as "kind" with a "oneOf". If it is meant, make ${wide} a parent of ${narrow}.`;
      draft.warn({ code: 'trait.overlap', message, trait: trait.id, overlaps: other.id });
    }
  }
}
