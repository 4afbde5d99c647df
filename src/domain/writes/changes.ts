import type { Event } from '../events.js';
import { requireAttributeName, requireCiid, requirePredicate } from '../ids.js';
import { isRecord } from '../json.js';
import { redirected } from '../quality/redirects.js';
import { Refusal, Violations, badRequest, placedAt, quote, refuse } from '../refusal.js';
import { attributeEvent, liveRow, relationEvent } from '../snapshot/snapshot.js';
import { suggest } from '../suggest.js';
import { fromPlain } from '../values/convert.js';
import { MASK, type Value } from '../values/value.js';
import { type Work, forEach } from '../work.js';
import type { Draft } from './draft.js';

const attributeFields = ['op', 'layer', 'ci', 'name'];
const relationFields = ['op', 'layer', 'from', 'predicate', 'to'];

const fieldsByOp = new Map([
  ['set', [...attributeFields, 'value']],
  ['remove', attributeFields],
  ['mask', attributeFields],
  ['relate', relationFields],
  ['unrelate', relationFields],
  ['maskRelation', relationFields],
]);

export const changeOps = [...fieldsByOp.keys()];

/** Decides raw changes, which go into their layer whatever the other layers hold. */
export function* decideChanges(
  draft: Draft,
  changes: readonly unknown[],
  defaultLayer?: string,
): Work<void> {
  const snapshot = yield* draft.snapshot();
  const violations = new Violations();
  const events: Event[] = [];
  const writable = new Set<string>();
  const requireLayer = (layer: unknown): string => {
    if (typeof layer !== 'string') {
      throw badRequest('layer', 'Name a layer, in the change or for the whole request.');
    }
    if (!writable.has(layer)) draft.requireWritable(layer);
    writable.add(layer);
    return layer;
  };
  if (defaultLayer !== undefined) requireLayer(defaultLayer);

  yield* forEach(changes, (change, index) => {
    try {
      if (!isRecord(change)) throw badRequest('', 'A change is an object.');
      const event = eventOf(change, requireLayer(change.layer ?? defaultLayer));
      events.push(redirected(snapshot, event));
    } catch (error) {
      if (error instanceof Refusal && error.kind === 'forbidden') throw error;
      violations.absorb(`changes[${index}]`, error);
    }
  });
  violations.refuseIfAny();

  // A relation may come before the attribute that creates its CI.
  let created: Set<string> | undefined;
  const exists = (ciid: string) => {
    if (liveRow(snapshot, ciid) !== undefined) return true;
    created ??= new Set(events.flatMap((each) => (each.type === 'AttributeSet' ? each.ci : [])));
    return created.has(ciid);
  };
  yield* forEach(events, (event, index) => {
    if (event.type !== 'RelationAdded' && event.type !== 'RelationMasked') return;
    for (const end of ['from', 'to'] as const) {
      if (exists(event[end])) continue;
      const message = `There is no CI ${event[end]}. Set an attribute on it to create it.`;
      violations.add('invalid', 'relation.unknown-ci', `changes[${index}].${end}`, message);
    }
  });
  violations.refuseIfAny();
  draft.emit(events);
}

function eventOf(change: Readonly<Record<string, unknown>>, layer: string): Event {
  const { op } = change;
  const fields = typeof op === 'string' ? fieldsByOp.get(op) : undefined;
  if (!fields) throw badRequest('op', `op must be one of ${changeOps.join(', ')}.`);
  for (const field in change) {
    if (fields.includes(field)) continue;
    const message = `${quote(field)} is not a field of this change. ${suggest(field, fields)}`;
    throw badRequest(field, message);
  }
  if (fields !== relationFields) {
    const [ci, name] = [requireCiid(change.ci, 'ci'), requireAttributeName(change.name, 'name')];
    return attributeEvent(
      layer,
      ci,
      name,
      op === 'set' ? valueOf(change.value) : op === 'mask' ? MASK : undefined,
    );
  }
  const [from, to] = [requireCiid(change.from, 'from'), requireCiid(change.to, 'to')];
  if (from === to)
    throw refuse('invalid', 'relation.to-itself', 'to', 'A CI cannot be related to itself.');
  const link = op === 'relate' ? true : op === 'maskRelation' ? MASK : undefined;
  return relationEvent(layer, from, requirePredicate(change.predicate, 'predicate'), to, link);
}

function valueOf(plain: unknown): Value {
  try {
    return fromPlain(plain);
  } catch (error) {
    throw placedAt('value', error);
  }
}
