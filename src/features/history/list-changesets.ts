import { Controller } from '@nestjs/common';
import { type IQueryHandler, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { Audit } from '../../../projections/audit/audit.js';
import { requireCiid } from '../../domain/ids.js';
import { Reading, fromRequest } from '../../http/parameters.js';
import { Route, apiRoot } from '../../http/route.js';
import { cooperate } from '../../platform/cooperate.js';
import { Field } from '../../platform/fields.js';
import { Answer, lazily, pageOf, workedOut } from '../../read/listing.js';
import { type Read, Reads, parseMoment } from '../../read/reads.js';
import { Store } from '../../write/store.js';
import { AuditReads, isPosition } from './audit-reads.js';
import {
  AttributeField,
  AuditQuery,
  ChangesetBody,
  ChangesetParam,
  MomentField,
} from './bodies.js';
import { type ChangesetSearch, GetChangeset, ListChangesets } from './messages.js';

class ChangesetsQuery extends AuditQuery {
  @MomentField('The earliest to list.')
  readonly from?: string;

  @MomentField('The latest to list.')
  readonly to?: string;

  @Field('Only what actors of this name wrote.', { type: 'string' })
  readonly actor?: string;

  @Field('Only what the actor with this id wrote.', { type: 'string' })
  readonly actorId?: string;

  @Field('Only what touched this CI.', { type: 'string' })
  readonly ci?: string;

  @AttributeField
  readonly attribute?: string;
}

@QueryHandler(ListChangesets)
export class ListChangesetsHandler implements IQueryHandler<ListChangesets> {
  constructor(
    private readonly audit: Audit,
    private readonly audits: AuditReads,
    private readonly reads: Reads,
    private readonly store: Store,
  ) {}

  async execute({ read, search }: ListChangesets) {
    const { from = '1', to, author, actorId, ci, attribute } = search;
    const viewer = this.audits.viewer(read);
    const { position } = this.reads.snapshot(read);
    const filter = {
      from: Math.max(1, this.firstFrom(from)),
      to: to === undefined ? position : Math.min(position, this.lastUpTo(to)),
      author,
      actorId,
      ci: ci === undefined ? undefined : requireCiid(ci, 'ci'),
      attribute,
    };
    const found = await cooperate(this.audit.changesets(viewer, filter), read.signal);
    const page = pageOf(read, [read.layers, search], position, found.size, (start, end) =>
      lazily(found.slice(start, end), (each) => this.audits.item(each, viewer)),
    );
    return workedOut(page);
  }

  // A range may reach beyond the newest position, so that a client can ask for "anything newer".
  private firstFrom(moment: string): number {
    if (isPosition(moment)) return Number(moment);
    return this.store.timeline.positions.atTime(parseMoment(moment, 'from') - 1) + 1;
  }

  private lastUpTo(moment: string): number {
    return isPosition(moment) ? Number(moment) : this.reads.position(moment, 'to');
  }
}

@QueryHandler(GetChangeset)
export class GetChangesetHandler implements IQueryHandler<GetChangeset> {
  constructor(private readonly audits: AuditReads) {}

  async execute({ read, changeset }: GetChangeset) {
    const item = await this.audits.requireEvenIfEmptied(
      this.audits.viewer(read),
      changeset,
      read.signal,
    );
    return new Answer(item.position, item);
  }
}

/** In a `Read`, `actor` is the caller. This is the parameter of that name, which was checked there. */
const Author = () => fromRequest(({ query }: FastifyRequest) => (query as ChangesetsQuery).actor);

@ApiTags('History')
@Controller(`${apiRoot}/changesets`)
export class ListChangesetsController {
  constructor(private readonly bus: QueryBus) {}

  @Route('GET', '', {
    access: 'caller',
    summary: 'List changesets, newest first',
    answers: [ChangesetBody],
  })
  list(@Reading(ChangesetsQuery) read: Read & ChangesetSearch, @Author() author?: string) {
    const { from, to, actorId, ci, attribute } = read;
    return this.bus.execute(new ListChangesets(read, { from, to, author, actorId, ci, attribute }));
  }

  @Route('GET', ':position', {
    access: 'caller',
    summary: 'Read who made a changeset, when and why',
    answers: ChangesetBody,
  })
  get(@Reading(AuditQuery) read: Read, @ChangesetParam() changeset: string) {
    return this.bus.execute(new GetChangeset(read, changeset));
  }
}
