import { parseEntity } from '../entities/input.js';
import { EntityWriter } from '../entities/writer.js';
import { decideTransition } from '../life-cycle.js';
import type { Work } from '../work.js';
import type { Draft } from '../writes/draft.js';
import { inOperation } from './built-in.js';
import { requireEntry } from './catalogue.js';
import { objectTraitId } from './object-trait.js';
import { type ObjectEntity, type Objects, recordStatuses } from './objects.js';

/** Checked, and with ids in place of constants. */
export type ObjectFields = Partial<ObjectEntity> & { readonly status?: number };
export type NewObject = ObjectFields & Pick<ObjectEntity, 'objectType'>;

export interface ObjectTarget {
  readonly objects: Objects;
  readonly writeLayer: string;
}

const transitionTo = { normal: 'restore', archived: 'archive', deleted: 'delete' } as const;

/** The id is the position, which never repeats, so no counter has to outlive a purge. */
export function* createObject(
  draft: Draft,
  target: ObjectTarget,
  ciid: string,
  fields: NewObject,
): Work<number> {
  let id = draft.setting.position;
  // Objects that were imported as entities bring ids of their own.
  while (target.objects.isTaken(id)) if (++id % 256 === 0) yield;
  const { sysidPrefix } = requireEntry('objectType', fields.objectType, draft.definitions);
  // Time never falls and ids rise, so their sum is new each time.
  const generated = sysidPrefix
    ? `${sysidPrefix}${id}`
    : `SYSID_${String(Math.floor(draft.setting.time / 1e6) + id).padStart(10, '0')}`;
  const sysid = fields.sysid || generated;
  yield* writeObject(draft, target, ciid, { cmdbStatus: inOperation, ...fields, id, sysid });
  return id;
}

/** What the fields leave out stays as it is, the status included. */
export function* writeObject(
  draft: Draft,
  { objects: { lens }, writeLayer }: ObjectTarget,
  ciid: string,
  { status, ...fields }: ObjectFields,
): Work<void> {
  const wanted =
    (['archived', 'deleted'] as const).find((each) => recordStatuses[each] === status) ?? 'normal';
  const templateStatus = status === recordStatuses.normal ? null : status;
  const entity =
    status !== undefined && wanted === 'normal' ? { ...fields, templateStatus } : fields;
  const target = { trait: objectTraitId, layers: lens.layers, writeLayer };
  const writer = yield* EntityWriter.open(draft, target);
  writer.write(ciid, parseEntity(writer.entities.trait, entity), 'patch');
  yield* writer.finish();

  const row = lens.snapshot.rowOf(ciid);
  const present = row === undefined ? 'normal' : lens.snapshot.status(row);
  if (status !== undefined && wanted !== present)
    yield* decideTransition(draft, ciid, transitionTo[wanted]);
}
