import { isIPv4 } from 'node:net';
import type { FastifyRequest } from 'fastify';
import { Refusal } from '../../domain/refusal.js';
import type { Settings } from '../../platform/settings.js';

const isLoopback = (host: string) =>
  ['localhost', '::1', '[::1]'].includes(host) || (isIPv4(host) && host.startsWith('127.'));

export function requireLoopbackWithoutAuth({ noAuth, host }: Settings): void {
  if (!noAuth || isLoopback(host)) return;
  const detail = `--no-auth would open every layer to whoever can reach ${host}. Use it with --host 127.0.0.1, or use tokens.`;
  throw new Refusal('invalid', 'no-auth.not-loopback', detail);
}

/**
 * Without tokens, any web page in a browser on this machine could call the server. `Origin` tells a
 * page of another site, and `Host` one whose own name has been pointed at the loopback address.
 */
export function requireLocalRequest({ headers: { host = '', origin } }: FastifyRequest): void {
  if (!isLoopback(host.toLowerCase().replace(/:\d+$/, ''))) {
    const detail = 'With --no-auth the server answers only as localhost or a loopback address.';
    throw new Refusal('forbidden', 'no-auth.foreign-host', detail);
  }
  if (origin !== undefined && origin.toLowerCase() !== `http://${host.toLowerCase()}`) {
    const detail = 'With --no-auth the server answers no page of another origin. Use tokens.';
    throw new Refusal('forbidden', 'no-auth.foreign-origin', detail);
  }
}
