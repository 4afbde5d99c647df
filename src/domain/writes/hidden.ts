import {
  type AttributeEvent,
  type Event,
  type RelationEvent,
  isAttributeEvent,
  isRelationEvent,
} from '../events.js';
import type { Lens } from '../layers/lens.js';
import { quote } from '../refusal.js';
import { entryAt, linkAt } from '../snapshot/snapshot.js';
import { MASK } from '../values/value.js';
import { type Work, forEach } from '../work.js';
import type { Draft, Warning } from './draft.js';

/** Warns of each written value or relation that a reader of `layers` will not see. */
export function* warnOfHidden(
  draft: Draft,
  events: readonly Event[],
  layers: readonly string[],
): Work<void> {
  const before = draft.lensOver(draft.base, layers);
  const written = new Set<string>();
  let meetsGenerator = false;
  yield* forEach(events, (event) => {
    if ('layer' in event) written.add(event.layer);
    if (isAttributeEvent(event)) meetsGenerator ||= before.plan.byName.has(event.name);
  });
  if (!meetsGenerator && [...written].every((layer) => layer === layers[0])) return;
  // With one layer written, the layers above it are as they were, which spares a large overlay.
  const lens = meetsGenerator || written.size > 1 ? yield* draft.lens(layers) : before;
  yield* forEach(events, (event) => {
    let warning: Warning | undefined;
    if (event.type === 'AttributeSet') warning = hiddenValue(lens, event);
    else if (isRelationEvent(event) && event.type === 'RelationAdded')
      warning = hiddenRelation(lens, event);
    if (warning) draft.warn(warning);
  });
}

/** Warns if an attribute that was unset still shows a value in the lens. */
export function warnIfRemains(draft: Draft, lens: Lens, ci: string, name: string): void {
  const row = lens.snapshot.rowOf(ci);
  if (row === undefined || lens.reader(name)(row) === undefined) return;
  const message = `${quote(name)} of the CI ${ci} still has a value, from another layer or a generator. A mask can hide it.`;
  draft.warn({ code: 'value.remains', message, ci, name });
}

/** Warns if a relation that was taken out of the write layer still shows in the lens. */
export function warnIfRelationRemains(
  draft: Draft,
  { layers, snapshot }: Lens,
  from: string,
  predicate: string,
  to: string,
): void {
  const linkIn = (each: string) => linkAt(snapshot, each, from, predicate, to);
  const layer = layers.find((each) => linkIn(each) !== undefined);
  if (layer === undefined || linkIn(layer) === MASK) return;
  const message = `The relation ${quote(predicate)} from ${from} to ${to} remains, because the layer ${quote(layer)} supplies it. A mask can hide it.`;
  draft.warn({ code: 'relation.remains', message, from, predicate, to, layer });
}

/** A layer that the layerset leaves out counts as lying below it. */
function hiddenValue(lens: Lens, { layer, ci, name }: AttributeEvent): Warning | undefined {
  const warning = (hiddenBy: string, by: string): Warning => ({
    code: 'value.hidden',
    message: `${quote(name)} of the CI ${ci} is stored in the layer ${quote(layer)}, but ${by} ${quote(hiddenBy)} hides it.`,
    ci,
    name,
    layer,
    hiddenBy,
  });
  const row = lens.plan.byName.has(name) ? lens.snapshot.rowOf(ci) : undefined;
  for (const higher of lens.layers) {
    const generator = row === undefined ? undefined : lens.generatorIn(higher, name, row);
    if (generator) return warning(higher, `the generator ${quote(generator.id)} of the layer`);
    if (higher === layer) return undefined;
    if (
      lens.snapshot.column(higher, name) &&
      entryAt(lens.snapshot, higher, ci, name) !== undefined
    ) {
      return warning(higher, 'the higher layer');
    }
  }
  return undefined;
}

function hiddenRelation(
  { layers, snapshot }: Lens,
  { layer, from, predicate, to }: RelationEvent,
): Warning | undefined {
  const linkIn = (each: string) => linkAt(snapshot, each, from, predicate, to);
  const hiddenBy = layers.find((each) => each === layer || linkIn(each));
  if (hiddenBy === undefined || hiddenBy === layer || linkIn(hiddenBy) !== MASK) return undefined;
  const message = `The relation ${quote(predicate)} from ${from} to ${to} is stored in the layer ${quote(layer)}, but the higher layer ${quote(hiddenBy)} masks it.`;
  return { code: 'relation.hidden', message, from, predicate, to, layer, hiddenBy };
}
