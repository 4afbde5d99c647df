import { randomUUID } from 'node:crypto';
import { CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import {
  dataIdIn,
  hasReferences,
  parseCiids,
  parseEntity,
  parseReferences,
  unknownIdentifier,
} from '../../domain/entities/input.js';
import { requireMatch } from '../../domain/entities/items.js';
import {
  firstMatch,
  placeByDataId,
  placeNew,
  requireDataId,
  upsertAll,
} from '../../domain/entities/upsert.js';
import { EntityWriter } from '../../domain/entities/writer.js';
import { parseFilter } from '../../domain/filters/pql.js';
import { traitScope } from '../../domain/filters/scope.js';
import { currentCiid } from '../../domain/quality/redirects.js';
import { badRequest } from '../../domain/refusal.js';
import { type Work, forEach } from '../../domain/work.js';
import { warnIfInactive } from '../../domain/writes/inactive.js';
import { removalLimitOf } from '../../domain/writes/mass-removal.js';
import { WritePipeline } from '../../write/pipeline.js';
import { type EntityChange, WriteEntities, WriteEntity } from './messages.js';

const filterFor = ({ lens, entities }: EntityWriter, text: string | undefined) =>
  parseFilter(text, traitScope(lens.definitions, entities.trait));

@CommandHandler(WriteEntity)
export class WriteEntityHandler implements ICommandHandler<WriteEntity> {
  constructor(private readonly pipeline: WritePipeline) {}

  execute({ write, target, change }: WriteEntity) {
    return this.pipeline.commit(write, function* (draft) {
      const writer = yield* EntityWriter.open(draft, target);
      const { snapshot } = writer.lens;
      const ciid = yield* decide(
        writer,
        'ciid' in change ? { ...change, ciid: currentCiid(snapshot, change.ciid) } : change,
      );
      requireMatch(writer.entities, ciid, write.ifMatch);
      warnIfInactive(draft, ciid);
      const after = yield* writer.finish();
      const row = after.lens.snapshot.rowOf(ciid);
      return { ciid, entity: row !== undefined && after.has(row) ? after.read(row) : null };
    });
  }
}

/** Gives the CI that the change is for. */
function* decide(writer: EntityWriter, change: EntityChange): Work<string> {
  const { entities } = writer;
  const { trait } = entities;
  switch (change.op) {
    case 'insert': {
      const input = parseEntity(trait, change.body);
      const ciid = yield* placeNew(writer, input, randomUUID);
      writer.write(ciid, input, 'patch');
      return ciid;
    }
    case 'upsert': {
      const input = parseEntity(trait, change.body);
      const filter = filterFor(writer, change.filter);
      if (!filter) requireDataId(writer, 'Give a filter, or insert with POST.');
      const ciid = filter
        ? ((yield* firstMatch(writer, filter)) ?? (yield* placeNew(writer, input, randomUUID)))
        : (yield* placeByDataId(writer, randomUUID))(dataIdIn(trait, input)).ciid;
      writer.write(ciid, input, 'replace');
      return ciid;
    }
    case 'replace':
    case 'patch':
      if (change.op === 'patch') entities.requireRow(change.ciid);
      writer.write(change.ciid, parseEntity(trait, change.body), change.op);
      return change.ciid;
    case 'remove':
      entities.requireRow(change.ciid);
      writer.remove(change.ciid);
      return change.ciid;
    case 'relate': {
      const relation = trait.relations.find(({ identifier }) => identifier === change.identifier);
      if (!relation)
        throw unknownIdentifier(trait, change.identifier, 'not-found', trait.relations);
      entities.requireRow(change.ciid);
      const ciids = hasReferences(change.ciids)
        ? yield* writer.resolve(relation, parseReferences(change.ciids), 'ciids', change.edit)
        : parseCiids(change.ciids);
      writer.editRelation(change.ciid, relation, change.edit, ciids, 'ciids');
      writer.expectTrait(change.ciid, change.edit === 'remove' ? [] : [relation]);
      return change.ciid;
    }
  }
}

@CommandHandler(WriteEntities)
export class WriteEntitiesHandler implements ICommandHandler<WriteEntities> {
  constructor(private readonly pipeline: WritePipeline) {}

  execute({ write, target, items, scope: { prune = false, filter } }: WriteEntities) {
    return this.pipeline.commit(write, function* (draft) {
      if (write.ifMatch !== undefined)
        throw badRequest('If-Match', 'If-Match is for a write to one entity.');
      const writer = yield* EntityWriter.open(draft, target);
      const ciids = yield* upsertAll(
        writer,
        {
          items,
          prune,
          filter: filterFor(writer, filter),
          maxRemoved: removalLimitOf(write.maxRemoved),
        },
        randomUUID,
      );
      yield* forEach(ciids, (ciid) => warnIfInactive(draft, ciid));
      yield* writer.finish();
      return { ciids };
    });
  }
}
