import { Controller, Param } from '@nestjs/common';
import { type IQueryHandler, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import { requireMeaning } from '../../domain/questions/question.js';
import { summaryOf } from '../../domain/questions/summary.js';
import { Reading } from '../../http/parameters.js';
import { Route, apiRoot } from '../../http/route.js';
import { cooperate } from '../../platform/cooperate.js';
import { pageOf } from '../../read/listing.js';
import { Reads } from '../../read/reads.js';
import { Store } from '../../write/store.js';
import { SummaryItemBody, SummaryQuery } from './bodies.js';
import { GetSummary, type SummaryRead, questionOf } from './messages.js';

@QueryHandler(GetSummary)
export class GetSummaryHandler implements IQueryHandler<GetSummary> {
  constructor(
    private readonly reads: Reads,
    private readonly store: Store,
  ) {}

  async execute({ read, trait }: GetSummary) {
    const [lens, question] = [this.reads.lens(read), questionOf(read, trait)];
    const definitions = this.reads.definitionsPosition(read);
    requireMeaning(question, [this.store.timeline.now().definitions, lens.definitions]);
    const items = await cooperate(summaryOf(lens, question), read.signal);
    const range = (start: number, end: number) => items.slice(start, end);
    const { position } = lens.snapshot;
    return pageOf(read, [lens.layers, question], position, items.length, range, definitions);
  }
}

@ApiTags('Questions')
@Controller(`${apiRoot}/entities/:trait`)
export class GetSummaryController {
  constructor(private readonly bus: QueryBus) {}

  @Route('GET', 'summary', {
    access: 'caller',
    summary: 'Count the entities of a trait, and measure their fields, by group',
    answers: [SummaryItemBody],
  })
  summary(@Reading(SummaryQuery) read: SummaryRead, @Param('trait') trait: string) {
    return this.bus.execute(new GetSummary(read, trait));
  }
}
