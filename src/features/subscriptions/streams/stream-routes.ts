import { Controller, Param, Res } from '@nestjs/common';
import { ApiHeader, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Reading } from '../../../http/parameters.js';
import { FilterField } from '../../../http/queries.js';
import { Route, apiRoot } from '../../../http/route.js';
import { Field } from '../../../platform/fields.js';
import { type Read, Reads } from '../../../read/reads.js';
import { awaitRebuild } from '../../../write/rebuilding.js';
import { Feeds, type Topic } from '../feeds/feeds.js';
import { Streams } from './streams.js';

class StartQuery {
  @Field('Start behind this position, or RFC 3339 time. 0 is the beginning. Default: now.', {
    type: 'string',
  })
  readonly after?: string;
}

class EventsQuery extends StartQuery {
  @Field('Default: every layer that you may read, and the definitions.', {
    type: 'string',
    list: true,
    minItems: 1,
  })
  readonly layers?: readonly string[];
}

class EntityEventsQuery extends StartQuery {
  @Field('The layerset. The first layer that has an entry wins.', { type: 'string', list: true })
  readonly layers?: readonly string[];

  @FilterField
  readonly filter?: string;
}

const answers = { media: ['text/event-stream'] };
const Resumable = ApiHeader({
  name: 'Last-Event-ID',
  required: false,
  description: 'The id of the last message received. It wins over "after".',
});

@ApiTags('Subscriptions')
@Controller(apiRoot)
export class StreamsController {
  constructor(
    private readonly streams: Streams,
    private readonly feeds: Feeds,
    private readonly reads: Reads,
  ) {}

  @Route('GET', 'events', {
    access: 'caller',
    summary: 'Follow the changesets, as server-sent events',
    description:
      'The id of a message is its position, and its data {position, time, actor, actorId, events}.',
    answers,
  })
  @Resumable
  events(@Reading(EventsQuery) read: Read & EventsQuery, @Res() reply: FastifyReply) {
    return this.serve(reply, read, { layers: read.layers });
  }

  @Route('GET', 'entities/:trait/events', {
    access: 'caller',
    summary: 'Follow the entities of a trait, as server-sent events',
    description:
      'An event is {type: EntityEntered, EntityChanged or EntityLeft, ciid, before, after}.',
    answers,
  })
  @Resumable
  entityEvents(
    @Reading(EntityEventsQuery) read: Read & EntityEventsQuery,
    @Param('trait') trait: string,
    @Res() reply: FastifyReply,
  ) {
    return this.serve(reply, read, { trait, layers: read.layers, filter: read.filter });
  }

  private async serve(reply: FastifyReply, read: Read & StartQuery, topic: Topic): Promise<void> {
    // A client that reconnects sends its first URL again, so the header has to win.
    const lastId = String(reply.request.headers['last-event-id'] ?? '');
    const start = lastId || read.after;
    const { store } = this.feeds;
    // The subscriber may come from a node that is ahead of this one.
    if (Number(start) > store.timeline.head) await store.catchUp(Number(start));
    const after = this.reads.position(start, lastId ? 'Last-Event-ID' : 'after');
    const gone = new AbortController();
    reply.raw.once('close', () => gone.abort());
    // An EventSource gives up for good at a 503.
    while (!gone.signal.aborted) {
      try {
        return this.streams.serve(reply, this.feeds.check(read.actor, topic, after), after);
      } catch (error) {
        await awaitRebuild(error, store.timeline, gone.signal);
      }
    }
  }
}
