import { randomUUID } from 'node:crypto';
import type { TraitRelation } from '../../../domain/definitions/types.js';
import { dataIdIn } from '../../../domain/entities/input.js';
import { firstMatch, placeByDataId, placeNew } from '../../../domain/entities/upsert.js';
import type { RelationEdit } from '../../../domain/entities/writer.js';
import { currentCiid } from '../../../domain/quality/redirects.js';
import { Refusal, quote } from '../../../domain/refusal.js';
import { select } from '../../../domain/scan/planner.js';
import type { Work } from '../../../domain/work.js';
import { itemsIn } from '../arguments.js';
import { attachChangesetData } from '../history/changeset-data.js';
import type { Maybe, Session } from '../session.js';
import { EntityNode } from './entity.js';
import type { ExposedTrait } from './exposed.js';
import { type FilterInput, readFilter } from './filters.js';
import { type EntityFields, readPatch } from './inputs.js';
import { TraitWrite } from './trait-write.js';

interface Patch {
  readonly input: EntityFields;
  readonly ciName?: Maybe<string>;
}

interface Filtered {
  readonly filter?: Maybe<FilterInput>;
}

type Written = Work<EntityNode | null>;

export function* insertNew(write: TraitWrite, { input, ciName }: Patch): Written {
  const patch = readPatch(write.exposed, input);
  return yield* write.patch(yield* placeNew(write.writer, patch, randomUUID), patch, ciName);
}

export function updateByCiid(
  write: TraitWrite,
  { ciid: named, input, ciName }: Patch & { ciid: string },
): Written {
  const ciid = currentCiid(write.writer.lens.snapshot, named);
  write.writer.entities.requireRow(ciid);
  return write.patch(ciid, readPatch(write.exposed, input), ciName);
}

export function* updateByFilter(write: TraitWrite, args: Patch & Filtered): Written {
  const { exposed, writer } = write;
  const ciid = yield* firstMatch(writer, readFilter(exposed, args.filter));
  if (ciid) return yield* updateByCiid(write, { ...args, ciid });
  const detail = `No ${quote(exposed.trait.id)} entity passes the filter in the layers ${writer.lens.layers.join()}.`;
  throw new Refusal('not-found', 'entity.unknown', detail);
}

/** The lowest entity that passes, else the lowest other CI that does, else a new CI. */
export function* upsertByFilter(write: TraitWrite, args: Patch & Filtered): Written {
  const { exposed, writer } = write;
  const filter = readFilter(exposed, args.filter);
  let ciid = yield* firstMatch(writer, filter);
  if (!ciid) {
    const [row] = (yield* select(writer.lens, { filter }, [], { limit: 1 })).rows;
    ciid = row === undefined ? randomUUID() : writer.lens.snapshot.ciidOf(row);
  }
  return yield* write.patch(ciid, readPatch(exposed, args.input), args.ciName);
}

export function* upsertByDataId(write: TraitWrite, { input, ciName }: Patch): Written {
  const patch = readPatch(write.exposed, input);
  const place = yield* placeByDataId(write.writer, randomUUID);
  return yield* write.patch(place(dataIdIn(write.exposed.trait, patch)).ciid, patch, ciName);
}

export function* deleteByDataId(write: TraitWrite, { id }: { id: EntityFields }): Work<boolean> {
  const { exposed, writer } = write;
  const place = yield* placeByDataId(writer, randomUUID);
  const { ciid, isEntity } = place(dataIdIn(exposed.trait, readPatch(exposed, id, 'id')));
  return isEntity && (yield* write.remove([ciid]));
}

export function deleteByCiids(
  write: TraitWrite,
  { ciids }: { ciids: Maybe<string>[] },
): Work<boolean> {
  const { snapshot } = write.writer.lens;
  return write.remove(itemsIn(ciids, 'ciids').map((ciid) => currentCiid(snapshot, ciid)));
}

export function* deleteByFilter(write: TraitWrite, { filter }: Filtered): Work<boolean> {
  const ciid = yield* firstMatch(write.writer, readFilter(write.exposed, filter));
  return ciid !== undefined && (yield* write.remove([ciid]));
}

export function* editRelation(
  { writer }: TraitWrite,
  named: string,
  relation: TraitRelation,
  edit: RelationEdit,
  others: readonly string[],
): Written {
  const ciid = currentCiid(writer.lens.snapshot, named);
  writer.entities.requireRow(ciid);
  writer.editRelation(ciid, relation, edit, others);
  writer.expectTrait(ciid, edit === 'remove' ? [] : [relation]);
  return EntityNode.of(yield* writer.finish(), ciid);
}

export interface ChangesetDataArguments {
  readonly layer: string;
  readonly input: EntityFields;
}

export function* insertChangesetData(
  session: Session,
  exposed: ExposedTrait,
  { layer, input }: ChangesetDataArguments,
): Written {
  if (exposed.trait.dataId.length > 0) {
    const detail = `The trait ${quote(exposed.trait.id)} has a data ID, so it cannot be the data of a changeset. Use a trait without one.`;
    throw new Refusal('invalid', 'trait.has-data-id', detail);
  }
  const ciid = attachChangesetData(session.draft, layer);
  const write = yield* TraitWrite.open(session, exposed, { layers: [layer], writeLayer: layer });
  return yield* write.patch(ciid, readPatch(write.exposed, input));
}
