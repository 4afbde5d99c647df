import { Injectable } from '@nestjs/common';
import type { WebhookDefinition } from '../../../domain/definitions/types.js';
import { hasHiddenParts, parseWebhookUrl, shownUrl } from '../../../domain/feeds/webhook-url.js';
import { type WebhookRequest, defineWebhook } from '../../../domain/feeds/webhooks.js';
import { badRequest, refuse } from '../../../domain/refusal.js';
import type { Draft } from '../../../domain/writes/draft.js';
import { DefinitionHooks } from '../../../write/definition-hooks.js';
import { signingKey } from './envelope.js';
import { type Secrets, WebhookSecrets } from './webhook-secrets.js';
import { WebhookSender } from './webhook-sender.js';

/** Saves a webhook as the log may hold it: without its secrets. */
@Injectable()
export class WebhookSealer {
  constructor(
    private readonly webhookSecrets: WebhookSecrets,
    private readonly sender: WebhookSender,
    hooks: DefinitionHooks,
  ) {
    hooks.byKind.set('webhook', (draft, id, given) =>
      this.seal(draft, id, given as WebhookRequest),
    );
  }

  private async seal(
    draft: Draft,
    id: string,
    request: WebhookRequest,
  ): Promise<WebhookDefinition> {
    const earlier = draft.definitions.get('webhook', id);
    const kept = earlier && (await this.webhookSecrets.find(id, earlier.seal));
    // What a read shows can be put back, though it has neither the secret nor all of the URL.
    const secrets = complete(request, kept, earlier?.url);
    const url = parseWebhookUrl(secrets.url);
    this.sender.rule.require(url);
    signingKey(secrets.secret);
    const isSame = earlier && kept?.url === secrets.url && kept.secret === secrets.secret;
    const seal = isSame ? earlier.seal : this.webhookSecrets.promise(draft, id, secrets);
    return defineWebhook(draft, { ...request, url: shownUrl(url) }, seal, earlier);
  }
}

function complete(request: WebhookRequest, kept?: Secrets, keptAsShown?: string): Secrets {
  const { url, secret = kept?.secret } = request;
  if (secret === undefined) throw badRequest('secret', 'secret is required.');
  if (!hasHiddenParts(url)) return { url, secret };
  if (kept && url === keptAsShown) return { url: kept.url, secret };
  const message = 'The url has *** where a read hides a part of it. Give the whole URL.';
  throw refuse('invalid', 'webhook.bad-url', 'url', message);
}
