import { Controller, Param } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { ApiBody, ApiHeader, ApiTags } from '@nestjs/swagger';
import type { EntityTarget } from '../../domain/entities/writer.js';
import { isList } from '../../domain/json.js';
import { badRequest } from '../../domain/refusal.js';
import { CiidParam, Payload, Writing, fromRequest } from '../../http/parameters.js';
import { Route, apiRoot, megabytes } from '../../http/route.js';
import { anyObject } from '../../http/schemas.js';
import type { Write } from '../../write/write.js';
import { EntityReceiptBody, EntityWriteQuery, RelationBody, UpsertQuery } from './bodies.js';
import { type EntityChange, WriteEntities, WriteEntity } from './messages.js';

type EntityWrite = Write & EntityWriteQuery;

const Written = Writing(EntityWriteQuery);
const Trait = Param('trait');
const Ciid = CiidParam('ciid');
const Identifier = Param('identifier');
const Related = Payload(RelationBody);
const entity = { ...anyObject, description: "Plain values by the trait's identifiers." };
const Entity = fromRequest((request) => request.body, ApiBody({ schema: entity }));
const EntityOrList = fromRequest(
  (request) => request.body,
  ApiBody({ schema: { oneOf: [entity, { type: 'array', items: entity }] } }),
);

const route = (summary: string) =>
  ({ access: 'caller', summary, answers: EntityReceiptBody }) as const;
const relationPath = ':ciid/relations/:identifier';

function targetOf(trait: string, { layers, writeLayer, createRelated }: EntityWrite): EntityTarget {
  const layer = writeLayer ?? (layers?.length === 1 ? layers[0] : undefined);
  if (layer !== undefined)
    return { trait, layers: layers ?? [layer], writeLayer: layer, createRelated };
  throw badRequest('writeLayer', 'Name the layer to write to, with writeLayer.');
}

@ApiTags('Entities')
@ApiHeader({
  name: 'If-Match',
  required: false,
  description: "The ETag of the entity's read. 412 if it has changed since.",
})
@Controller(`${apiRoot}/entities/:trait`)
export class WriteEntitiesController {
  constructor(private readonly bus: CommandBus) {}

  @Route('POST', '', { ...route('Insert an entity'), status: 201 })
  insert(@Written write: EntityWrite, @Trait trait: string, @Entity body: unknown) {
    return this.change(write, trait, { op: 'insert', body });
  }

  @Route('PUT', '', {
    ...route('Upsert an entity, or a list of them, by data ID or filter'),
    /** @limit Requests | Body of a bulk `PUT /entities/:trait` | {MB} */
    bodyBytes: megabytes(64),
  })
  upsert(
    @Writing(UpsertQuery) write: Write & UpsertQuery,
    @Trait trait: string,
    @EntityOrList body: unknown,
  ) {
    if (isList(body))
      return this.bus.execute(new WriteEntities(write, targetOf(trait, write), body, write));
    if (write.prune) throw badRequest('prune', 'prune takes a list of entities as the body.');
    return this.change(write, trait, { op: 'upsert', body, filter: write.filter });
  }

  @Route('PUT', ':ciid', route('Write all attributes of an entity'))
  replace(
    @Written write: EntityWrite,
    @Trait trait: string,
    @Ciid ciid: string,
    @Entity body: unknown,
  ) {
    return this.change(write, trait, { op: 'replace', ciid, body });
  }

  @Route('PATCH', ':ciid', route('Change some attributes of an entity, where null removes'))
  patch(
    @Written write: EntityWrite,
    @Trait trait: string,
    @Ciid ciid: string,
    @Entity body: unknown,
  ) {
    return this.change(write, trait, { op: 'patch', ciid, body });
  }

  @Route(
    'DELETE',
    ':ciid',
    route("Remove the trait's attributes and relations from the write layer"),
  )
  remove(@Written write: EntityWrite, @Trait trait: string, @Ciid ciid: string) {
    return this.change(write, trait, { op: 'remove', ciid });
  }

  @Route('PUT', relationPath, route('Set the CIs of a relation'))
  setRelated(
    @Written write: EntityWrite,
    @Trait trait: string,
    @Ciid ciid: string,
    @Identifier identifier: string,
    @Related { ciids }: RelationBody,
  ) {
    return this.change(write, trait, { op: 'relate', edit: 'set', ciid, identifier, ciids });
  }

  @Route('POST', relationPath, route('Add CIs to a relation'))
  addRelated(
    @Written write: EntityWrite,
    @Trait trait: string,
    @Ciid ciid: string,
    @Identifier identifier: string,
    @Related { ciids }: RelationBody,
  ) {
    return this.change(write, trait, { op: 'relate', edit: 'add', ciid, identifier, ciids });
  }

  @Route('DELETE', relationPath, route('Remove CIs from a relation'))
  removeRelated(
    @Written write: EntityWrite,
    @Trait trait: string,
    @Ciid ciid: string,
    @Identifier identifier: string,
    @Related { ciids }: RelationBody,
  ) {
    return this.change(write, trait, { op: 'relate', edit: 'remove', ciid, identifier, ciids });
  }

  private change(write: EntityWrite, trait: string, change: EntityChange) {
    return this.bus.execute(new WriteEntity(write, targetOf(trait, write), change));
  }
}
