import { limits } from '../../../domain/limits.js';
import { FilterField } from '../../../http/queries.js';
import { Field } from '../../../platform/fields.js';
import { Identified, type Resource } from './resource.js';

export class WebhookBody extends Identified {
  @Field('Where to post. Reads show *** for credentials, the query and what looks like a token.', {
    type: 'string',
    required: true,
  })
  readonly url!: string;

  @Field('whsec_ and a key in base64. No read shows it. Left out, the earlier one stays.', {
    type: 'string',
    maxLength: 1024,
  })
  readonly secret?: string;

  @Field('Deliver what follows this position. Default: now, or where it has got to.', {
    type: 'integer',
    min: 0,
  })
  readonly after?: number;

  @Field('With a trait, the layerset. Without, the layers whose events to post. Default: all.', {
    type: 'string',
    list: true,
    minItems: 1,
    maxItems: limits.layersInSet,
  })
  readonly layers?: string[];

  @Field('Post the events of its entities, in place of raw events.', { type: 'string' })
  readonly trait?: string;

  @FilterField
  readonly filter?: string;

  @Field('Holds deliveries back. Left out, it stays as it is.', { type: 'boolean' })
  readonly paused?: boolean;

  @Field('Who saved it. It delivers only what they may read.', { type: 'string', readOnly: true })
  readonly owner?: string;

  @Field('Their actor id, if one was recorded.', { type: 'string', readOnly: true })
  readonly ownerId?: string;
}

/** The body is not yet the definition: the hook in `WebhookSealer` takes the secrets out of it. */
export const webhooks: Resource<WebhookBody> = {
  kind: 'webhook',
  path: 'webhooks',
  body: WebhookBody,
  isForManagers: true,
};
