import { Controller } from '@nestjs/common';
import { type IQueryHandler, Query, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import type { TraitFailure } from '../../domain/entities/entities.js';
import { currentCiid } from '../../domain/quality/redirects.js';
import { requireRow } from '../../domain/snapshot/snapshot.js';
import { CiidParam, Reading } from '../../http/parameters.js';
import { ReadQuery } from '../../http/queries.js';
import { Route, apiRoot } from '../../http/route.js';
import { Field } from '../../platform/fields.js';
import { Answer } from '../../read/listing.js';
import { type Read, Reads } from '../../read/reads.js';

class ExplainQuery extends ReadQuery {
  @Field('The trait.', { type: 'string', required: true })
  readonly trait!: string;
}

class TraitFailureBody {
  @Field('The attribute or relation.', { type: 'string', required: true })
  readonly identifier!: string;

  @Field('What is wrong with it.', { type: 'string', required: true })
  readonly reason!: string;
}

class ExplanationBody {
  @Field('Whether the CI has the trait.', { type: 'boolean', required: true })
  readonly hasTrait!: boolean;

  @Field('The requirements that it does not meet.', {
    type: TraitFailureBody,
    list: true,
    required: true,
  })
  readonly failures!: TraitFailure[];
}

class ExplainTrait extends Query<Answer<ExplanationBody>> {
  constructor(
    readonly read: Read & ExplainQuery,
    readonly ciid: string,
  ) {
    super();
  }
}

@QueryHandler(ExplainTrait)
export class ExplainTraitHandler implements IQueryHandler<ExplainTrait> {
  constructor(private readonly reads: Reads) {}

  execute({ read, ciid }: ExplainTrait) {
    const entities = this.reads.entities(read, read.trait);
    const { snapshot } = entities.lens;
    const failures = entities.failures(requireRow(snapshot, currentCiid(snapshot, ciid)));
    return Promise.resolve(
      new Answer(snapshot.position, { hasTrait: failures.length === 0, failures }),
    );
  }
}

@ApiTags('Data')
@Controller(apiRoot)
export class ExplainTraitController {
  constructor(private readonly bus: QueryBus) {}

  @Route('GET', 'cis/:id/explain', {
    access: 'caller',
    summary: 'Tell why a CI lacks a trait',
    answers: ExplanationBody,
  })
  explain(@Reading(ExplainQuery) read: Read & ExplainQuery, @CiidParam('id') ciid: string) {
    return this.bus.execute(new ExplainTrait(read, ciid));
  }
}
