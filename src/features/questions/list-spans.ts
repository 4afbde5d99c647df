import { Controller, Param } from '@nestjs/common';
import { type IQueryHandler, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import { labelOf } from '../../domain/entities/labels.js';
import { ensure } from '../../domain/maps.js';
import { type Span, spansOf } from '../../domain/questions/spans.js';
import type { Row } from '../../domain/snapshot/snapshot.js';
import { Reading } from '../../http/parameters.js';
import { Route, apiRoot } from '../../http/route.js';
import { lazily, pageOf } from '../../read/listing.js';
import { Reads } from '../../read/reads.js';
import { SpanBody, SpansQuery } from './bodies.js';
import { ListSpans, type Moment, type SpanItem, type SpansRead } from './messages.js';
import { Walks, backwards } from './walks.js';

@QueryHandler(ListSpans)
export class ListSpansHandler implements IQueryHandler<ListSpans> {
  constructor(
    private readonly reads: Reads,
    private readonly walks: Walks,
  ) {}

  async execute({ read, trait }: ListSpans) {
    const { reads, walks } = this;
    const question = { trait, filter: read.filter, status: read.status };
    const { position } = reads.snapshot(read);
    const definitions = reads.definitionsPosition(read);
    const [from, to] = [reads.position(read.from ?? '0', 'from'), reads.position(read.to, 'to')];
    if (from > to) throw backwards();
    const period = [Math.min(from, position), Math.min(to, position)] as const;
    const { spans, time } = await walks.run(read, question, period, function* (time) {
      return { spans: yield* spansOf(time, question, ...period), time };
    });
    const lens = time.lensAt(period[1]);
    const labelAt = (row: Row, since: number) =>
      labelOf(lens, row) ?? labelOf(time.lensAt(since), row);
    const moments = new Map<number, Moment>();
    const momentOf = (at: number) => ensure(moments, at, () => walks.momentOf(at));
    const itemOf = ({ row, since, until }: Span): SpanItem => ({
      ciid: lens.snapshot.ciidOf(row),
      label: read.labels ? labelAt(row, since) : undefined,
      since: momentOf(since),
      until: until === undefined ? null : momentOf(until),
    });
    const range = (start: number, end: number) => lazily(spans.slice(start, end), itemOf);
    const query = [lens.layers, question, read.from, read.to];
    return pageOf(read, query, position, spans.length, range, definitions);
  }
}

@ApiTags('Questions')
@Controller(`${apiRoot}/entities/:trait`)
export class ListSpansController {
  constructor(private readonly bus: QueryBus) {}

  @Route('GET', 'spans', {
    access: 'caller',
    summary: 'List when each entity passed a filter',
    answers: [SpanBody],
  })
  spans(@Reading(SpansQuery) read: SpansRead, @Param('trait') trait: string) {
    return this.bus.execute(new ListSpans(read, trait));
  }
}
