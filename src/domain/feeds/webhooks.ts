import type { Definitions } from '../definitions/definitions.js';
import type { WebhookDefinition } from '../definitions/types.js';
import { requireLayers } from '../layers/layerset.js';
import { limits, requireWithin } from '../limits.js';
import { Refusal, quote, refuse } from '../refusal.js';
import { suggest } from '../suggest.js';
import { formatMicros } from '../time.js';
import type { Draft } from '../writes/draft.js';
import { bindSelection } from './entity-set.js';

/** A webhook as a caller gives it. */
export interface WebhookRequest extends Pick<
  WebhookDefinition,
  'url' | 'after' | 'layers' | 'trait' | 'filter' | 'paused'
> {
  readonly secret?: string;
}

/** Saving a webhook again keeps its cursor and its pause, unless the request says otherwise. */
export function defineWebhook(
  draft: Draft,
  request: WebhookRequest,
  seal: string,
  earlier: WebhookDefinition | undefined,
): WebhookDefinition {
  const { url, after, layers, trait, filter, paused = earlier?.paused ?? false } = request;
  const { position } = draft.setting;
  const { identity, name, id } = draft.actor;
  if (!identity) {
    const detail = 'A webhook reads with the token that saved it, and this caller has none.';
    throw new Refusal('forbidden', 'access.denied', detail);
  }
  if (after !== undefined && after >= position) {
    const message = `Position ${after} does not exist yet. The newest is ${position - 1}.`;
    throw refuse('malformed', 'moment.not-reached', 'after', message);
  }
  if (identity.expires !== undefined) {
    const message = `A webhook reads with the token that saved it, so this one stops at ${formatMicros(identity.expires)}. Save it with a token that lasts.`;
    draft.warn({ code: 'webhook.owner-expires', message });
  }
  const goesOn = earlier && (after === undefined || after === earlier.after);
  const start = goesOn ? earlier.start : { after: after ?? position, since: position };
  const definition = {
    ...{ url, after: after ?? earlier?.after, layers, trait, filter, paused },
    ...{ owner: name, ownerId: id, identity, seal, start },
  };
  // The log keeps no undefined fields, and an unchanged webhook must equal what it gave back.
  return JSON.parse(JSON.stringify(definition)) as WebhookDefinition;
}

export function checkWebhook({ layers, trait, filter }: WebhookDefinition, draft: Draft): void {
  const { actor, definitions } = draft;
  requireWithin(definitions.all('webhook').size, limits.webhooks, 'webhooks');
  if (layers) requireLayers(actor, layers, definitions);
  if (trait === undefined) {
    if (filter === undefined) return;
    throw refuse('invalid', 'webhook.no-trait', 'filter', 'A filter takes a trait. Name one.');
  }
  if (!layers) {
    const message = 'A trait is read through a layerset. Name the layers, the one that wins first.';
    throw refuse('invalid', 'layers.missing', 'layers', message);
  }
  bindSelection({ trait, filter }, definitions);
}

export function requireWebhook(definitions: Definitions, id: string): WebhookDefinition {
  const webhook = definitions.get('webhook', id);
  if (webhook) return webhook;
  const detail = `There is no webhook ${quote(id)}. ${suggest(id, definitions.all('webhook').keys())}`;
  throw new Refusal('not-found', 'webhook.unknown', detail);
}
