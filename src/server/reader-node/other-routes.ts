import { Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { quote } from '../../domain/refusal.js';
import { askFullNode } from './refusals.js';

/** Routes of a full node that stand where a CIID does. */
const besideEntities = new Set(['events', 'ansible', 'prometheus', 'trend', 'spans']);

function isServed({ routeOptions, params }: FastifyRequest): boolean {
  const { ciid = '' } = params as { ciid?: string };
  return routeOptions.url !== undefined && !besideEntities.has(ciid);
}

/** Turns away all that a reader has no route for, before any body is read. */
@Injectable()
export class OtherRoutes {
  constructor(host: HttpAdapterHost) {
    host.httpAdapter
      .getInstance<FastifyInstance>()
      .addHook('onRequest', (request, _reply, done) => {
        if (isServed(request)) return done();
        const [path = ''] = request.url.split('?');
        const what = `answer ${quote(`${request.method} ${path}`)}, but only reads and summaries of entities`;
        done(askFullNode(what));
      });
  }
}
