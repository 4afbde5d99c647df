import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import type { Event } from '../../../domain/events.js';
import { ensure } from '../../../domain/maps.js';
import { Refusal, quote } from '../../../domain/refusal.js';
import type { Draft } from '../../../domain/writes/draft.js';
import { WritePipeline } from '../../../write/pipeline.js';
import { Store } from '../../../write/store.js';

/** What must never enter the log. */
export interface Secrets {
  readonly url: string;
  readonly secret: string;
}

const prefix = 'webhook/secrets/';
const keyOf = (id: string, seal: string) => `${prefix}${id}/${seal}`;

/**
 * The secrets of webhooks, beside the log. A record never changes, and is stored just before the
 * event that names it by its seal. So the event alone decides, and a crash leaves nothing half done.
 */
@Injectable()
export class WebhookSecrets implements OnApplicationBootstrap {
  private readonly promised = new WeakMap<Draft, Map<string, Secrets>>();

  constructor(
    private readonly store: Store,
    private readonly pipeline: WritePipeline,
  ) {}

  /** This late, so that the hooks that may veto a write run before anything is stored for it. */
  onApplicationBootstrap(): void {
    this.pipeline.addPreHook((events, draft) => {
      const isConcerned =
        draft.definitions.all('webhook') !== draft.base.definitions.all('webhook');
      return isConcerned ? this.save(events, draft) : undefined;
    });
  }

  async find(id: string, seal: string): Promise<Secrets | undefined> {
    const record = await this.store.log.side.get(keyOf(id, seal));
    return record && (JSON.parse(record.value) as Secrets);
  }

  /** Gives the seal under which the secrets will be stored, if the draft comes to be appended. */
  promise(draft: Draft, id: string, secrets: Secrets): string {
    const seal = `${draft.setting.position}.${draft.setting.id}`;
    ensure(this.promised, draft, () => new Map<string, Secrets>()).set(keyOf(id, seal), secrets);
    return seal;
  }

  /** Deletes the secrets that were replaced, whose webhook is gone, or whose write failed. */
  async sweep(): Promise<void> {
    const { timeline, log } = this.store;
    for (const key of await log.side.keys(prefix)) {
      const [id = '', seal = ''] = key.slice(prefix.length).split('/');
      // Until the log has passed its position, the write that names it may yet be appended.
      if (parseInt(seal) > timeline.head) continue;
      if (timeline.now().definitions.get('webhook', id)?.seal === seal) continue;
      const record = await log.side.get(key);
      if (record) await log.side.delete(key, record.version);
    }
  }

  private async save(events: readonly Event[], draft: Draft): Promise<void> {
    const promised = this.promised.get(draft);
    for (const event of events) {
      if (event.type !== 'WebhookDefined') continue;
      const { id, definition } = event;
      if (promised?.has(keyOf(id, definition.seal))) continue;
      if (draft.base.definitions.get('webhook', id)?.seal === definition.seal) continue;
      // As when a revert would bring back an earlier definition.
      const detail = `The earlier URL and secret of the webhook ${quote(id)} were not kept. PUT it again with them.`;
      throw new Refusal('conflict', 'webhook.secret-gone', detail);
    }
    if (draft.setting.dryRun) return;
    for (const [key, secrets] of promised ?? [])
      await this.store.log.side.put(key, JSON.stringify(secrets), undefined);
  }
}
