import { Controller } from '@nestjs/common';
import { type IQueryHandler, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import { Audit, type EventPlace } from '../../../projections/audit/audit.js';
import type { EventView } from '../../domain/event-views.js';
import { requireRow } from '../../domain/snapshot/snapshot.js';
import { formatMicros } from '../../domain/time.js';
import { CiidParam, Reading } from '../../http/parameters.js';
import { Route, apiRoot } from '../../http/route.js';
import { cooperate } from '../../platform/cooperate.js';
import { Field } from '../../platform/fields.js';
import { Listing, defaultLimit, encodeCursor, pageOf, resume } from '../../read/listing.js';
import { type Read, Reads } from '../../read/reads.js';
import { Store } from '../../write/store.js';
import { AuditReads } from './audit-reads.js';
import {
  AttributeField,
  AuditQuery,
  ChangesetParam,
  EventBody,
  HistoryItemBody,
} from './bodies.js';
import { eventLabeller } from './event-labels.js';
import { ListCiHistory, ListEvents } from './messages.js';

class EventsQuery extends AuditQuery {
  @Field('Adds the labels of the CIs. Without them, an event reads as in a feed or a dry run.', {
    type: 'boolean',
  })
  readonly labels?: boolean;
}

class HistoryQuery extends AuditQuery {
  @AttributeField
  readonly attribute?: string;
}

@QueryHandler(ListEvents)
export class ListEventsHandler implements IQueryHandler<ListEvents> {
  constructor(
    private readonly audit: Audit,
    private readonly audits: AuditReads,
    private readonly store: Store,
  ) {}

  /** The cursor counts only events in the caller's sight, or it would tell how many others there are. */
  async execute({ read, changeset }: ListEvents) {
    const { limit = defaultLimit } = read;
    const viewer = this.audits.viewer(read);
    const { position, changes } = await this.audits.requireEvenIfEmptied(
      viewer,
      changeset,
      read.signal,
    );
    const { cursor, tag } = resume(read, [read.layers, position, read.actor.readKey]);
    const offsets = await cooperate(this.audit.offsetsInSight(position, viewer), read.signal);
    const passed = cursor?.offset ?? 0;
    const first = offsets ? (offsets[passed] ?? Infinity) : passed;
    const places = this.audit.shown(position, viewer, first);
    if (limit === Infinity) return new Listing(position, changes, this.viewsOf(read, places), null);
    const page: EventPlace[] = [];
    let next: string | null = null;
    for (const place of places) {
      if (page.length === limit) {
        const offset = offsets?.indexOf(place.offset, passed) ?? place.offset;
        next = encodeCursor({ position, offset, query: tag() });
        break;
      }
      page.push(place);
    }
    return new Listing(position, changes, this.viewsOf(read, page), next);
  }

  private *viewsOf(read: ListEvents['read'], places: Iterable<EventPlace>): Iterable<EventView> {
    const labelled = read.labels ? eventLabeller(this.store, read) : undefined;
    for (const place of places) {
      const view = this.audit.view(place);
      if (view) yield labelled?.(view, place.position) ?? view;
    }
  }
}

@QueryHandler(ListCiHistory)
export class ListCiHistoryHandler implements IQueryHandler<ListCiHistory> {
  constructor(
    private readonly audit: Audit,
    private readonly audits: AuditReads,
    private readonly reads: Reads,
    private readonly store: Store,
  ) {}

  async execute({ read, ciid }: ListCiHistory) {
    const { layers, attribute, signal } = read;
    const viewer = this.audits.viewer(read);
    const { position } = this.reads.snapshot(read);
    const now = this.store.timeline.now();
    // A purged CI still has a row, and the record of its purge for a history.
    if (now.rowOf(ciid) === undefined) requireRow(now, ciid);
    const places = await cooperate(this.audit.history(ciid, viewer, position, attribute), signal);
    return pageOf(read, [layers, ciid, attribute], position, places.count, (start, end) =>
      this.itemsOf(read, places.slice(start, end)),
    );
  }

  private *itemsOf(read: Read, places: Iterable<EventPlace>): Iterable<EventView> {
    const labelled = eventLabeller(this.store, read);
    for (const place of places) {
      const view = this.audit.view(place);
      const { id, time, ...header } = this.store.timeline.positions.header(place.position);
      if (view)
        yield {
          ...labelled(view, place.position),
          ...header,
          changeset: id,
          time: formatMicros(time),
        };
    }
  }
}

@ApiTags('History')
@Controller(apiRoot)
export class ListEventsController {
  constructor(private readonly bus: QueryBus) {}

  @Route('GET', 'changesets/:position/events', {
    access: 'caller',
    summary: 'List the events of a changeset, with the values before and after',
    answers: [EventBody],
  })
  events(@Reading(EventsQuery) read: Read, @ChangesetParam() changeset: string) {
    return this.bus.execute(new ListEvents(read, changeset));
  }

  @Route('GET', 'cis/:id/history', {
    access: 'caller',
    summary: 'List the events of a CI, newest first',
    answers: [HistoryItemBody],
  })
  history(@Reading(HistoryQuery) read: Read, @CiidParam('id') ciid: string) {
    return this.bus.execute(new ListCiHistory(read, ciid));
  }
}
