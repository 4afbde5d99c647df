import { Readable } from 'node:stream';
import { Controller, Res } from '@nestjs/common';
import { ApiBody, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Audit } from '../../../projections/audit/audit.js';
import { finish } from '../../domain/work.js';
import { actorOf } from '../../http/authentication.js';
import { reserveFor } from '../../http/body-memory.js';
import { QueryParameters, Writing, interruptionOf } from '../../http/parameters.js';
import { WriteQuery } from '../../http/queries.js';
import { positionHeader } from '../../http/replies.js';
import { Route, megabytes } from '../../http/route.js';
import { readDocument } from '../../platform/documents.js';
import { Field } from '../../platform/fields.js';
import { Logger } from '../../platform/logger.js';
import { decodeText } from '../../platform/text-decoding.js';
import { Reads } from '../../read/reads.js';
import { WritePipeline } from '../../write/pipeline.js';
import { Store } from '../../write/store.js';
import type { Write } from '../../write/write.js';
import type { Call, Engine } from './engine.js';
import { bytesIn } from './execution/answer-text.js';
import { graphqlLimits } from './limits.js';
import { GraphqlBody, readRequest } from './request.js';

class GraphqlAnswerBody {
  @Field('What was asked for.', { type: 'object' })
  readonly data?: object;

  @Field('Each has a "message".', { type: 'object', list: true })
  readonly errors?: readonly object[];

  @Field('What a mutation has written.', { type: 'object' })
  readonly extensions?: object;
}

const answers = GraphqlAnswerBody;
const description =
  'The answer is {data}, or {errors} with the status 400. /graphiql shows the schema.';

@ApiTags('GraphQL')
@Controller('graphql')
export class GraphqlController {
  private engine?: Promise<Engine>;

  constructor(
    private readonly store: Store,
    private readonly reads: Reads,
    private readonly audit: Audit,
    private readonly pipeline: WritePipeline,
    private readonly logger: Logger,
  ) {}

  @Route('POST', '', {
    access: 'caller',
    summary: 'Run a GraphQL query or mutation',
    description,
    answers,
    failures: answers,
    bodyBytes: graphqlLimits.bodyBytes,
    rawBody: true,
  })
  @ApiBody({ type: GraphqlBody })
  post(@Writing(WriteQuery, 'graphql') write: Write, @Res() reply: FastifyReply) {
    const { body, headers } = reply.request;
    const bytes = body instanceof Buffer ? body : Buffer.from('{}');
    const isBareQuery = /^application\/graphql($|;)/.test(headers['content-type'] ?? '');
    const read = () =>
      readRequest(
        isBareQuery
          ? { query: decodeText(bytes) }
          : finish(readDocument(bytes, 'json', reserveFor(reply.request))),
      );
    return this.send(reply, { read, write, mayMutate: true });
  }

  @Route('GET', '', {
    access: 'caller',
    summary: 'Run a GraphQL query',
    description,
    answers,
    failures: answers,
  })
  @QueryParameters(GraphqlBody)
  get(@Res() reply: FastifyReply) {
    const { request } = reply;
    const write = { actor: actorOf(request), origin: 'graphql' };
    return this.send(reply, { read: () => readRequest(request.query), write, mayMutate: false });
  }

  private async send(reply: FastifyReply, call: Omit<Call, 'signal'>): Promise<void> {
    const { store, reads, audit, pipeline, logger } = this;
    // Loading graphql takes a while, and many servers never need it.
    this.engine ??= import('./engine.js').then(
      ({ Engine }) => new Engine({ store, reads, audit }, pipeline, logger),
    );
    const { status, position, chunks } = await (
      await this.engine
    ).answer({ ...call, signal: interruptionOf(reply.request) });
    const bytes = bytesIn(chunks);
    if (status === 503) reply.header('Retry-After', 1);
    await reply
      .status(status)
      .type('application/json; charset=utf-8')
      .header(positionHeader, position)
      .header('Content-Length', bytes)
      .send(bytes > megabytes(1) ? Readable.from(chunks) : Buffer.concat(chunks));
  }
}
