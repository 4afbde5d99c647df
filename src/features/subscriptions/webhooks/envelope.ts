import { createHash, createHmac } from 'node:crypto';
import type { WebhookDefinition } from '../../../domain/definitions/types.js';
import type { ChangesetHeader } from '../../../domain/events.js';
import { derivedId } from '../../../domain/ids.js';
import { refuse } from '../../../domain/refusal.js';
import { formatMicros } from '../../../domain/time.js';
import type { Message } from '../feeds/message.js';
import { feedLimits } from '../limits.js';

/** @limit Subscriptions | A webhook's key | At least {} bytes. Use 24 or more. */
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

/** The room that a post has for its message. It is rounded, so that webhooks share their messages. */
export function messageBytesOf(webhook: string, { trait }: WebhookDefinition): number {
  const empty = wrap(webhook, trait, derivedId('webhook'), { position: 0, time: 0 }, Buffer.of());
  return feedLimits.postBytes - Math.ceil(empty.length / 1024) * 1024;
}

export function envelop(
  webhook: string,
  { trait }: WebhookDefinition,
  { data }: Message,
  changeset: ChangesetHeader,
): Envelope {
  const id = derivedId('webhook', webhook, contentHash(changeset, data));
  return { id, body: wrap(webhook, trait, id, changeset, data) };
}

/**
 * The id follows from the content. So a repeat keeps it across restarts and nodes, and a receiver
 * that drops repeats never drops a message that a purge, a new filter or another split has made
 * different. The fields are named here, so that an upgrade that adds one to messages changes no id.
 */
function contentHash({ position, time, actor }: ChangesetHeader, data: Buffer): string {
  return createHash('sha256')
    .update(JSON.stringify({ position, time: formatMicros(time), actor }).slice(0, -1))
    .update(data.subarray(data.indexOf(',"events":[')))
    .digest('hex');
}

function wrap(
  webhook: string,
  trait: string | undefined,
  id: string,
  { position, time }: Pick<ChangesetHeader, 'position' | 'time'>,
  data: Buffer,
): Buffer {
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
  return Buffer.concat([start, data, Buffer.from('}')]);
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
