import type { FastifyInstance } from 'fastify';
import { type Observable, filter, firstValueFrom, takeUntil, timer } from 'rxjs';
import { Refusal, refuse } from '../domain/refusal.js';

const minPositionHeader = 'Strata-Min-Position';

/** @limit Cluster mode | The wait for `Strata-Min-Position` | {s} */
const waitMs = 5000;
/** @limit Cluster mode | Requests that wait for a position */
const requestsWaiting = 10_000;

/**
 * Holds a request back until this node has the position that it names. It goes before
 * authentication, because the caller's token may have been made at that very position.
 */
export function awaitMinPosition(
  fastify: FastifyInstance,
  head: () => number,
  advanced: Observable<unknown>,
): void {
  const name = minPositionHeader.toLowerCase();
  let waiting = 0;

  async function reach(header: unknown): Promise<void> {
    if (typeof header !== 'string' || !/^\d{1,15}$/.test(header)) {
      const message = `${minPositionHeader} takes one position, such as the "position" of a receipt.`;
      throw refuse('malformed', 'position.malformed', minPositionHeader, message);
    }
    const wanted = Number(header);
    const isReached = () => head() >= wanted;
    if (!isReached() && waiting < requestsWaiting) {
      waiting++;
      const reached = advanced.pipe(filter(isReached), takeUntil(timer(waitMs)));
      await firstValueFrom(reached, { defaultValue: undefined });
      waiting--;
    }
    if (isReached()) return;
    const detail = `This node is at position ${head()}, and has not reached ${wanted} in time. The request was not carried out. Try again, or ask another node.`;
    throw new Refusal('unavailable', 'position.not-reached', detail);
  }

  fastify.addHook('onRequest', ({ headers }, _reply, done) => {
    if (headers[name] === undefined) done();
    else reach(headers[name]).then(() => done(), done);
  });
}
