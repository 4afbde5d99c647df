import { Controller, Param, type Type } from '@nestjs/common';
import { CommandBus, QueryBus } from '@nestjs/cqrs';
import { ApiBody, ApiTags } from '@nestjs/swagger';
import { Reading, Writing, fromRequest } from '../../http/parameters.js';
import { MomentQuery, PageQuery } from '../../http/queries.js';
import { Route, apiRoot } from '../../http/route.js';
import { referenceTo } from '../../http/schemas.js';
import { Field, fieldsOf } from '../../platform/fields.js';
import type { Read } from '../../read/reads.js';
import type { Write } from '../../write/write.js';
import { DefinitionReceiptBody } from './change-definitions.js';
import type { Resource } from './kinds/resource.js';
import { ChangeDefinitions, GetDefinition, ListDefinitions } from './messages.js';
import { changeFrom } from './resources.js';

/** The four routes that every kind of definition has. */
export function controllerFor(resource: Resource): Type {
  const { kind, path, body, shortForms } = resource;
  const access = resource.isForManagers ? 'management' : 'caller';
  const schema = shortForms ? { anyOf: [referenceTo(body), ...shortForms] } : referenceTo(body);
  const required = [...fieldsOf(body).values()].some((field) => field.required);
  const Body = fromRequest((request) => request.body ?? {}, ApiBody({ schema, required }));

  class Saved extends body {
    @Field('The id.', { type: 'string', required: true })
    readonly id!: string;
  }
  Object.defineProperty(Saved, 'name', { value: `Saved${body.name}` });

  @ApiTags('Definitions')
  @Controller(`${apiRoot}/${path}`)
  class DefinitionController {
    constructor(
      private readonly commands: CommandBus,
      private readonly queries: QueryBus,
    ) {}

    @Route('GET', '', { access, summary: `List the ${path}`, answers: [Saved] })
    list(@Reading(PageQuery) read: Read) {
      return this.queries.execute(new ListDefinitions(read, kind));
    }

    @Route('GET', ':id', { access, summary: `Read a ${kind}`, answers: Saved })
    get(@Reading(MomentQuery) read: Read, @Param('id') id: string) {
      return this.queries.execute(new GetDefinition(read, kind, id));
    }

    @Route('PUT', ':id', {
      access: 'management',
      summary: `Create or replace a ${kind}`,
      answers: DefinitionReceiptBody,
    })
    put(@Writing() write: Write, @Param('id') id: string, @Body given: unknown) {
      return this.commands.execute(new ChangeDefinitions(write, [changeFrom(resource, given, id)]));
    }

    @Route('DELETE', ':id', {
      access: 'management',
      summary: `Remove a ${kind}`,
      answers: DefinitionReceiptBody,
    })
    remove(@Writing() write: Write, @Param('id') id: string) {
      return this.commands.execute(new ChangeDefinitions(write, [{ kind, id }]));
    }
  }

  // OpenAPI's operation ids are made from this name.
  return Object.defineProperty(DefinitionController, 'name', { value: `${path}Controller` });
}
