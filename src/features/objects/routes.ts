import { Controller, type Type } from '@nestjs/common';
import { CommandBus, QueryBus } from '@nestjs/cqrs';
import { ApiBody, ApiParam, ApiTags } from '@nestjs/swagger';
import { isRecord } from '../../domain/json.js';
import { asId, nounOf } from '../../domain/objects/catalogue.js';
import { Refusal, quote } from '../../domain/refusal.js';
import { ReceiptBody } from '../../http/bodies.js';
import { Reading, Writing, fromRequest } from '../../http/parameters.js';
import { ReadQuery, WriteQuery } from '../../http/queries.js';
import { Route, apiRoot } from '../../http/route.js';
import { Field, fieldsOf } from '../../platform/fields.js';
import { Answer } from '../../read/listing.js';
import type { Read } from '../../read/reads.js';
import { recordKinds } from './kinds.js';
import {
  CreateRecord,
  RankRecord,
  ReadRecords,
  type RecordKind,
  type RecordWrite,
  UpdateRecord,
} from './messages.js';

class RecordQuery extends ReadQuery {
  @Field('For object types: adds the ids of their categories.', { type: 'boolean' })
  readonly withCategories?: boolean;
}

class RecordsQuery extends RecordQuery {
  @Field('What to read. An unknown id is left out. Default: all.', { type: 'integer', list: true })
  readonly ids?: readonly number[];

  @Field('The record statuses to read. Default: any.', { type: 'integer', list: true })
  readonly status?: readonly number[];
}

class RecordWriteQuery extends WriteQuery {
  @Field('For objects: the layer to write to. Default: the first of "layers".', { type: 'string' })
  readonly writeLayer?: string;
}

class RecordReceiptBody extends ReceiptBody {
  @Field('The record that was written.', { type: 'integer', required: true })
  readonly id!: number;

  @Field('The CI of an object.', { type: 'string' })
  readonly ciid?: string;
}

const nouns = { object: 'object', ...nounOf };

const unknown = (kind: RecordKind, id: string | number) =>
  new Refusal('not-found', `${kind}.unknown`, `There is no ${nouns[kind]} ${quote(String(id))}.`);

const IdParam = (kind: RecordKind) =>
  fromRequest(
    (request) => {
      const given = (request.params as { id: string }).id;
      const id = asId(given);
      if (id === undefined) throw unknown(kind, given);
      return id;
    },
    ApiParam({ name: 'id', schema: { type: 'integer', minimum: 1 } }),
  );

const Body = (type: Type) => fromRequest((request) => request.body ?? {}, ApiBody({ type }));
const RecordWriting = () => Writing(RecordWriteQuery);

/** OpenAPI's schemas and operation ids are made from the names of classes. */
const named = <T extends Type>(name: string, type: T): T =>
  Object.defineProperty(type, 'name', { value: name });

/** The routes that every kind of record has. */
export function controllerFor(kind: RecordKind): Type {
  const { path, create, update, entry } = recordKinds[kind];
  const noun = nouns[kind];
  const access = kind === 'object' ? 'caller' : 'management';
  const answers = RecordReceiptBody;
  class Changes {
    readonly [field: string]: unknown;
  }
  for (const [name, field] of fieldsOf(update))
    if (name !== 'id') Field(field.description, field)(Changes.prototype, name);
  class Entries {
    @Field('What was found.', { type: entry, list: true, required: true })
    readonly entries!: readonly object[];

    @Field('How many entries there are.', { type: 'integer', required: true })
    readonly total!: number;
  }

  @ApiTags('Objects')
  @Controller(`${apiRoot}/${path}`)
  class RecordController {
    constructor(
      private readonly commands: CommandBus,
      private readonly queries: QueryBus,
    ) {}

    @Route('POST', '', { access, answers, status: 201, summary: `Create one ${noun}` })
    create(@RecordWriting() write: RecordWrite, @Body(create as Type) request: unknown) {
      return this.commands.execute(new CreateRecord(write, kind, request));
    }

    @Route('GET', '', {
      access: 'caller',
      answers: named(`${entry.name}List`, Entries),
      summary: `Read ${noun} records by their ids`,
    })
    async list(@Reading(RecordsQuery) read: Read & RecordsQuery) {
      const { position, body: entries } = await this.read(read);
      return new Answer(position, { entries, total: entries.length });
    }

    @Route('GET', ':id', { access: 'caller', answers: entry, summary: `Read one ${noun}` })
    async get(@Reading(RecordQuery) read: Read & RecordQuery, @IdParam(kind) id: number) {
      const { position, body: entries } = await this.read({ ...read, ids: [id] });
      if (entries.length === 0) throw unknown(kind, id);
      return new Answer(position, entries[0]);
    }

    @Route('PATCH', ':id', { access, answers, summary: `Change the given fields of one ${noun}` })
    update(
      @RecordWriting() write: RecordWrite,
      @IdParam(kind) id: number,
      @Body(named(`${update.name}Body`, Changes)) changes: unknown,
    ) {
      const request = isRecord(changes) ? { ...changes, id } : changes;
      return this.commands.execute(new UpdateRecord(write, kind, request));
    }

    @Route('POST', ':id/purge', { access: 'management', answers, summary: `Purge one ${noun}` })
    purge(@RecordWriting() write: RecordWrite, @IdParam(kind) id: number) {
      return this.commands.execute(new RankRecord(write, kind, id, 'purge'));
    }

    private read({ ids, status, withCategories, ...read }: Read & RecordsQuery) {
      const request = { ids, status, ...(kind === 'objectType' && { withCategories }) };
      return this.queries.execute(new ReadRecords(read, kind, request));
    }
  }
  return named(`${kind}Controller`, RecordController);
}

const rankRoute = (summary: string) =>
  ({ access: 'caller', summary, answers: RecordReceiptBody }) as const;

@ApiTags('Objects')
@Controller(`${apiRoot}/objects/:id`)
export class RankObjectController {
  constructor(private readonly bus: CommandBus) {}

  @Route('POST', 'archive', rankRoute('Archive an object'))
  archive(@RecordWriting() write: RecordWrite, @IdParam('object') id: number) {
    return this.bus.execute(new RankRecord(write, 'object', id, 'archive'));
  }

  @Route('POST', 'delete', rankRoute('Mark an object as deleted'))
  delete(@RecordWriting() write: RecordWrite, @IdParam('object') id: number) {
    return this.bus.execute(new RankRecord(write, 'object', id, 'delete'));
  }

  @Route('POST', 'restore', rankRoute('Make an archived or deleted object normal again'))
  restore(@RecordWriting() write: RecordWrite, @IdParam('object') id: number) {
    return this.bus.execute(new RankRecord(write, 'object', id, 'restore'));
  }
}
