import { Controller } from '@nestjs/common';
import { type IQueryHandler, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import { type Reach, impactItem, reach, relationsAmong } from '../../domain/history/impact.js';
import { requirePredicate } from '../../domain/ids.js';
import { currentCiid } from '../../domain/quality/redirects.js';
import { requireRow } from '../../domain/snapshot/snapshot.js';
import { InactiveField, LabelField } from '../../http/bodies.js';
import { CiidParam, Reading } from '../../http/parameters.js';
import { Route, apiRoot } from '../../http/route.js';
import { cooperate } from '../../platform/cooperate.js';
import { Field } from '../../platform/fields.js';
import { lazily, pageOf } from '../../read/listing.js';
import { type Read, Reads } from '../../read/reads.js';
import { AuditReads } from './audit-reads.js';
import { StatusListQuery } from './bodies.js';
import { ListImpact } from './messages.js';

class ImpactQuery extends StatusListQuery {
  @Field('"in" (the default) finds what depends on the CI, and "out" what it depends on.', {
    type: 'string',
    oneOf: ['in', 'out', 'both'],
  })
  readonly direction?: string;

  @Field('The predicates to follow. Default: all.', { type: 'string', list: true, minItems: 1 })
  readonly predicates?: readonly string[];

  @Field('How many relations to follow at most. Default: any number.', { type: 'integer', min: 1 })
  readonly depth?: number;

  @Field('Adds every relation between the CIs that are found.', { type: 'boolean' })
  readonly relations?: boolean;
}

class StepBody {
  @Field('The predicate of the relation.', { type: 'string', required: true })
  readonly predicate!: string;

  @Field('The way in which it was followed.', {
    type: 'string',
    required: true,
    oneOf: ['out', 'in'],
  })
  readonly direction!: string;
}

class ImpactRelationBody extends StepBody {
  @Field('The CI at the other end.', { type: 'string', required: true })
  readonly ciid!: string;
}

class ImpactBody {
  @Field('The CIID.', { type: 'string', required: true })
  readonly ciid!: string;

  @Field('The attribute __name, or null.', { type: 'string', required: true, nullable: true })
  readonly name!: string | null;

  @LabelField
  readonly label!: string | null;

  @InactiveField
  readonly status?: string;

  @Field('How many relations away it is.', { type: 'integer', required: true })
  readonly depth!: number;

  @Field('A shortest way: the CIIDs from the start to this one.', {
    type: 'string',
    list: true,
    required: true,
  })
  readonly path!: string[];

  @Field('The steps of that way.', { type: StepBody, list: true, required: true })
  readonly via!: readonly StepBody[];

  @Field(
    'If asked for: those that lead from it to the others or the start, or from the start to it.',
    {
      type: ImpactRelationBody,
      list: true,
    },
  )
  readonly relations?: readonly ImpactRelationBody[];
}

@QueryHandler(ListImpact)
export class ListImpactHandler implements IQueryHandler<ListImpact> {
  constructor(
    private readonly audits: AuditReads,
    private readonly reads: Reads,
  ) {}

  async execute({ read, ciid }: ListImpact) {
    const { direction, predicates, depth, status, signal } = read;
    for (const predicate of predicates ?? []) requirePredicate(predicate, 'predicates');
    const lens = this.reads.lens(this.audits.withLayers(read));
    const row = requireRow(lens.snapshot, currentCiid(lens.snapshot, ciid));
    const reached = await cooperate(reach(lens, row, read), signal);
    const relationsOf = read.relations && relationsAmong(lens, row, reached, read);
    return pageOf(
      read,
      [lens.layers, ciid, direction, predicates, depth, status],
      lens.snapshot.position,
      reached.length,
      (start, end) =>
        lazily(reached.slice(start, end), (each) => ({
          ...impactItem(lens, each),
          ...(relationsOf && { relations: relationsOf(each.row) }),
        })),
      this.reads.definitionsPosition(read),
    );
  }
}

@ApiTags('History')
@Controller(apiRoot)
export class ListImpactController {
  constructor(private readonly bus: QueryBus) {}

  @Route('GET', 'cis/:id/impact', {
    access: 'caller',
    summary: 'List what depends on a CI, or what it depends on',
    answers: [ImpactBody],
  })
  impact(@Reading(ImpactQuery) read: Read & Reach, @CiidParam('id') ciid: string) {
    return this.bus.execute(new ListImpact(read, ciid));
  }
}
