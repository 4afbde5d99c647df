import { Controller, Header, Param } from '@nestjs/common';
import { type IQueryHandler, Query, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import type { Entities } from '../../domain/entities/entities.js';
import { parseFilter } from '../../domain/filters/pql.js';
import { traitScope } from '../../domain/filters/scope.js';
import { requireWithin } from '../../domain/limits.js';
import { select } from '../../domain/scan/planner.js';
import type { Row } from '../../domain/snapshot/snapshot.js';
import { type Work, atOnce } from '../../domain/work.js';
import { textContent } from '../../http/listing-content.js';
import { Reading } from '../../http/parameters.js';
import { FilterField, ReadQuery } from '../../http/queries.js';
import { Route, apiRoot } from '../../http/route.js';
import { anyObject, referenceTo } from '../../http/schemas.js';
import { cooperate } from '../../platform/cooperate.js';
import { Field } from '../../platform/fields.js';
import { Answer } from '../../read/listing.js';
import { type Read, Reads } from '../../read/reads.js';
import { type AnsibleOptions, ansibleInventory } from './ansible.js';
import { type PrometheusOptions, prometheusTargets } from './prometheus.js';

/** @limit Inventories | Entities in one inventory | {}, then 413. Narrow it with `filter`. */
const entitiesInInventory = 1_000_000;
/** @limit Inventories | Fields in `groupBy` or `labels` | {}, then 413 */
const fieldsInInventory = 64;
const json = 'application/json';

class InventoryQuery extends ReadQuery {
  @FilterField
  readonly filter?: string;
}

class AnsibleQuery extends InventoryQuery {
  @Field('The identifier that names a host. Default: the data ID.', { type: 'string' })
  readonly host?: string;

  @Field('Identifiers. Each of their values becomes a group, such as os_debian.', {
    type: 'string',
    list: true,
    maxItems: fieldsInInventory,
  })
  readonly groupBy?: readonly string[];
}

class PrometheusQuery extends InventoryQuery {
  @Field('The identifier that holds the address. Default: the data ID.', { type: 'string' })
  readonly target?: string;

  @Field('The port of an address without one: a number, or an identifier.', { type: 'string' })
  readonly port?: string;

  @Field('The identifiers to give as labels.', {
    type: 'string',
    list: true,
    maxItems: fieldsInInventory,
  })
  readonly labels?: readonly string[];
}

class TargetGroupBody {
  @Field('The addresses to scrape.', { type: 'string', list: true, required: true })
  readonly targets!: readonly string[];

  @Field('Their labels.', { type: 'object', required: true, values: 'string' })
  readonly labels!: object;
}

type InventoryRead = Read & { readonly filter?: string };

class GetInventory<T extends InventoryRead = InventoryRead> extends Query<
  Answer<ReturnType<typeof textContent>>
> {
  constructor(
    readonly read: T,
    readonly trait: string,
    readonly format: (
      entities: Entities,
      rows: readonly Row[],
      options: T,
    ) => Work<Iterable<string>>,
  ) {
    super();
  }
}

@QueryHandler(GetInventory)
export class GetInventoryHandler implements IQueryHandler<GetInventory> {
  constructor(private readonly reads: Reads) {}

  /** One that breaks off while it is sent is no valid JSON, and so never looks like fewer hosts. */
  async execute({ read, trait, format }: GetInventory) {
    const entities = this.reads.entities(read, trait);
    const { lens } = entities;
    const filter = parseFilter(read.filter, traitScope(lens.definitions, entities.trait));
    const { rows, total } = await cooperate(
      select(lens, { trait, filter }, [], { limit: entitiesInInventory }),
      read.signal,
    );
    requireWithin(total, entitiesInInventory, 'entities in one inventory', 'filter');
    const pieces = await cooperate(format(entities, rows, read), read.signal);
    return new Answer(lens.snapshot.position, textContent(pieces));
  }
}

@ApiTags('Inventories')
@Controller(`${apiRoot}/entities/:trait`)
export class GetInventoryController {
  constructor(private readonly bus: QueryBus) {}

  @Route('GET', 'ansible', {
    access: 'caller',
    summary: 'The entities of a trait as an Ansible inventory',
    answers: { schema: anyObject },
  })
  @Header('Content-Type', json)
  ansible(
    @Reading(AnsibleQuery) read: InventoryRead & AnsibleOptions,
    @Param('trait') trait: string,
  ) {
    return this.bus.execute(new GetInventory(read, trait, ansibleInventory));
  }

  @Route('GET', 'prometheus', {
    access: 'caller',
    summary: 'The entities of a trait as targets for Prometheus HTTP service discovery',
    answers: { schema: { type: 'array', items: referenceTo(TargetGroupBody) } },
  })
  @Header('Content-Type', json)
  prometheus(
    @Reading(PrometheusQuery) read: InventoryRead & PrometheusOptions,
    @Param('trait') trait: string,
  ) {
    return this.bus.execute(
      new GetInventory(read, trait, (...given) => atOnce(() => prometheusTargets(...given))),
    );
  }
}
