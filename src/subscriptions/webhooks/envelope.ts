import { createHash, createHmac } from 'node:crypto';
import type { WebhookDefinition } from '../../domain/definitions/types.js';
import { derivedId } from '../../domain/ids.js';
import { refuse } from '../../domain/refusal.js';
import { formatMicros } from '../../domain/time.js';
import type { Message } from '../feeds/message.js';

const shortestKey = 12;

/** A structured-mode CloudEvent. */
export interface Envelope {
  readonly id: string;
  readonly body: Buffer;
}

/** The key of a Standard Webhooks secret. Their libraries take it with or without the prefix. */
export function signingKey(secret: string): Buffer {
  const encoded = secret.trim().replace(/^whsec_/, '');
  const key = Buffer.from(encoded, 'base64');
  if (/^[A-Za-z0-9+/]+={0,2}$/.test(encoded) && key.length >= shortestKey) return key;
  const message = `The secret must be whsec_ and then at least ${shortestKey} bytes in base64. Make one with: echo "whsec_$(openssl rand -base64 32)"`;
  throw refuse('invalid', 'webhook.bad-secret', 'secret', message);
}

/**
 * The id follows from the content. So a repeat keeps it across restarts and nodes, and a receiver
 * that drops repeats never drops a message that a purge or a new filter has made different.
 */
export function envelop(
  webhook: string,
  { trait }: WebhookDefinition,
  { data, position }: Message,
  time: number,
): Envelope {
  const id = derivedId('webhook', webhook, createHash('sha256').update(data).digest('hex'));
  const attributes = JSON.stringify({
    specversion: '1.0',
    id,
    source: `/api/v1/webhooks/${webhook}`,
    type: trait ? 'strata.entities.changed' : 'strata.changeset.committed',
    subject: trait,
    time: formatMicros(time),
    // The extension is compared as text.
    sequence: String(position).padStart(15, '0'),
    datacontenttype: 'application/json',
  });
  const start = Buffer.from(`${attributes.slice(0, -1)},"data":`);
  return { id, body: Buffer.concat([start, data, Buffer.from('}')]) };
}

/** `now` is in microseconds. Each attempt is signed anew, because receivers refuse old timestamps. */
export function signedHeaders({ id, body }: Envelope, secret: string, now: number) {
  const timestamp = String(Math.floor(now / 1e6));
  const hmac = createHmac('sha256', signingKey(secret)).update(`${id}.${timestamp}.`).update(body);
  return {
    'content-type': 'application/cloudevents+json; charset=utf-8',
    'webhook-id': id,
    'webhook-timestamp': timestamp,
    'webhook-signature': `v1,${hmac.digest('base64')}`,
  };
}
