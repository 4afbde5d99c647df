import { Controller, Param, Res } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { ApiBody, ApiConsumes, ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Refusal, quote } from '../../../domain/refusal.js';
import { requireSource } from '../../../domain/sources/run.js';
import { reserveFor } from '../../../http/body-memory.js';
import { Writing, fromRequest } from '../../../http/parameters.js';
import { statusOf } from '../../../http/problems.js';
import { WriteQuery } from '../../../http/queries.js';
import { Route, apiRoot } from '../../../http/route.js';
import { Field } from '../../../platform/fields.js';
import { Store } from '../../../write/store.js';
import type { Write } from '../../../write/write.js';
import { RunSource } from '../messages.js';
import { messageIn, replyTo, reportBytes, unpack } from './protocol.js';

class AgentFailureBody {
  @Field('Always "error".', { type: 'string', required: true })
  readonly status!: string;

  @Field('The cause, which the agent logs.', { type: 'string', required: true })
  readonly message!: string;
}

const Request = fromRequest(
  (request) => request,
  ApiConsumes(
    'application/x-compress-zlib',
    'application/x-compress-gzip',
    'application/xml',
    'application/json',
  ),
  ApiBody({ description: "The agent's message.", schema: {} }),
);

@ApiTags('Sources')
@Controller(apiRoot)
export class AgentController {
  constructor(
    private readonly bus: CommandBus,
    private readonly store: Store,
  ) {}

  @Route('POST', 'sources/:id/agent', {
    access: 'caller',
    summary: 'Take the report of a GLPI or FusionInventory agent',
    description:
      'A token may come as the password of Basic authentication. Each report is a partial run.',
    answers: {
      schema: { type: 'object', additionalProperties: true },
      orMedia: ['application/xml'],
    },
    failures: AgentFailureBody,
    bodyBytes: reportBytes,
    rawBody: true,
    basicAuth: true,
  })
  async report(
    @Writing(WriteQuery, 'source') write: Write,
    @Param('id') id: string,
    @Request request: FastifyRequest,
    @Res() reply: FastifyReply,
  ) {
    const hasAgentId = 'glpi-agent-id' in request.headers;
    try {
      await this.requireAgentSource(write, id);
      const sent = Buffer.isBuffer(request.body) ? request.body : Buffer.alloc(0);
      const bytes = await unpack(sent, request.headers['content-type']);
      if (bytes !== sent) reserveFor(request)(bytes.length);
      const message = messageIn(bytes, hasAgentId);
      if (!message.isGreeting)
        await this.bus.execute(
          new RunSource({ ...write, partial: true }, id, [{ name: '', bytes }]),
        );
      const { type, body } = replyTo(message);
      await reply.type(type).send(body);
    } catch (error) {
      // The GLPI agent logs a cause only if it comes in this form.
      if (!hasAgentId || !(error instanceof Refusal)) throw error;
      await reply.status(statusOf[error.kind]).send({ status: 'error', message: error.message });
    }
  }

  private async requireAgentSource({ actor }: Write, id: string): Promise<void> {
    const { timeline } = this.store;
    if (!timeline.now().definitions.get('source', id)) await this.store.catchUp();
    const { format } = requireSource(timeline.now().definitions, id, actor, 'requireWrite');
    if (format === 'glpi') return;
    const detail = `The source ${quote(id)} has the format ${quote(format)}. Agents report to one of the format "glpi".`;
    throw new Refusal('invalid', 'source.not-for-agents', detail);
  }
}
