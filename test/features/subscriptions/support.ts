import { once } from 'node:events';
import { createServer } from 'node:http';
import { Webhook } from 'standardwebhooks';
import { Actor } from '../../../src/domain/actor.js';
import { atOnce } from '../../../src/domain/work.js';
import { WritePipeline } from '../../../src/write/pipeline.js';
import { eventually } from '../../support/event-stream.js';

export const secretOf = (text) => `whsec_${Buffer.from(text.padEnd(32, '.')).toString('base64')}`;
export const secret = secretOf('first');

/** Commits events as they are, through the write pipeline. */
export function emit(api, ...events) {
  const write = { actor: new Actor('admin', 'all'), origin: 'test' };
  return api.strata.app
    .get(WritePipeline)
    .commit(write, (draft) => atOnce(() => draft.emit(events)));
}

/** A webhook's receiver on loopback. `answer` gives each status, or null never to answer. */
export class Receiver {
  readonly attempts = [];
  /** The CloudEvents that were verified and answered with 2xx. */
  readonly accepted = [];
  secret = secret;
  port = 0;
  answer: (response) => number | null = () => 204;
  private readonly server = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray());
    const { url, headers } = request;
    let event;
    try {
      event = new Webhook(this.secret).verify(body, headers);
    } catch {
      event = undefined;
    }
    this.attempts.push({ url, headers, event });
    const status = event ? this.answer(response) : 401;
    if (status === null) return;
    if (status < 300) this.accepted.push(event);
    response.writeHead(status).end();
  });

  get url() {
    return `http://127.0.0.1:${this.port}/hook`;
  }

  get positions() {
    return this.accepted.map(({ data }) => data.position);
  }

  /** On the same port as before, if it ran before. */
  async start() {
    await once(this.server.listen(this.port, '127.0.0.1'), 'listening');
    this.port = this.server.address().port;
    return this;
  }

  stop() {
    this.server.close().closeAllConnections();
  }

  got(position) {
    return eventually(() => this.positions.includes(position), `delivery of ${position}`);
  }
}
