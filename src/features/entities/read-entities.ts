import { Controller, Param } from '@nestjs/common';
import { type IQueryHandler, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import { entityTag, itemReader } from '../../domain/entities/items.js';
import { parseFilter } from '../../domain/filters/pql.js';
import { parseSort, traitScope } from '../../domain/filters/scope.js';
import { stringifyWithinMemory } from '../../domain/json-pieces.js';
import { currentCiid } from '../../domain/quality/redirects.js';
import { itemBytes } from '../../domain/scan/item-bytes.js';
import { CiidParam, Reading } from '../../http/parameters.js';
import { Route, apiRoot } from '../../http/route.js';
import { listRows } from '../../read/list-rows.js';
import { Answer } from '../../read/listing.js';
import { Reads } from '../../read/reads.js';
import { EntityItemBody, EntityListQuery, EntityQuery } from './bodies.js';
import { type EntityListRead, type EntityRead, GetEntity, ListEntities } from './messages.js';

/** From this many on, writing items a block at a time is quicker than one by one. */
const manyItems = 50;

@QueryHandler(ListEntities)
export class ListEntitiesHandler implements IQueryHandler<ListEntities> {
  constructor(private readonly reads: Reads) {}

  execute({ read, trait }: ListEntities) {
    const { filter, sort, status, expand } = read;
    const entities = this.reads.entities(read, trait);
    const scope = traitScope(entities.lens.definitions, entities.trait);
    return listRows(this.reads, read, {
      lens: entities.lens,
      criteria: { trait, filter: parseFilter(filter, scope), statuses: status },
      sort: parseSort(sort, scope),
      query: [trait, filter, sort, status],
      item: itemReader(entities, expand),
      joined: (rows, scan) =>
        expand || rows.length < manyItems
          ? undefined
          : (separator) => itemBytes(entities, rows, separator, scan),
    });
  }
}

@QueryHandler(GetEntity)
export class GetEntityHandler implements IQueryHandler<GetEntity> {
  constructor(private readonly reads: Reads) {}

  execute({ read, trait, ciid: named }: GetEntity) {
    const entities = this.reads.entities(read, trait);
    const ciid = currentCiid(entities.lens.snapshot, named);
    const row = entities.requireRow(ciid);
    const item = itemReader(entities, read.expand)(row);
    const text = stringifyWithinMemory(item.entity);
    const etag = entityTag(entities, row, read.expand ? undefined : text);
    const { position } = entities.lens.snapshot;
    const status = item.status ? `,"status":"${item.status}"` : '';
    const json = `{"ciid":"${ciid}","entity":${text}${status}}`;
    return Promise.resolve(new Answer(position, item, etag, json));
  }
}

@ApiTags('Entities')
@Controller(`${apiRoot}/entities/:trait`)
export class ReadEntitiesController {
  constructor(private readonly bus: QueryBus) {}

  @Route('GET', '', {
    access: 'caller',
    summary: 'List the entities of a trait',
    answers: [EntityItemBody],
  })
  list(@Reading(EntityListQuery) read: EntityListRead, @Param('trait') trait: string) {
    return this.bus.execute(new ListEntities(read, trait));
  }

  @Route('GET', ':ciid', {
    access: 'caller',
    summary: 'Read one entity, with its ETag',
    answers: EntityItemBody,
  })
  get(
    @Reading(EntityQuery) read: EntityRead,
    @Param('trait') trait: string,
    @CiidParam('ciid') ciid: string,
  ) {
    return this.bus.execute(new GetEntity(read, trait, ciid));
  }
}
