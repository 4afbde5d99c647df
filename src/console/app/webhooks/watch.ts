import { computed, signal } from '@preact/signals';
import { useEffect } from 'preact/hooks';
import { Problem, asProblem, get, largestPage, list, path } from '../core/api.js';
import { manages } from '../core/estate.js';

export interface Webhook {
  readonly id: string;
  readonly url: string;
  readonly layers?: readonly string[];
  readonly trait?: string;
  readonly filter?: string;
  readonly owner?: string;
}

export interface WebhookStatus {
  readonly state: 'active' | 'failing' | 'paused';
  readonly position: number;
  readonly delivered: number;
  readonly lag: number;
  readonly failures: number;
  readonly lastDelivery: string | null;
  readonly lastError: { readonly time: string; readonly message: string } | null;
  readonly nextAttempt: string | null;
}

export type WatchedWebhook = Webhook & { readonly status: WebhookStatus };

/** The last answer stays through an outage, and with it a dialog that is being filled in. */
export const webhooks = signal<{ data?: readonly WatchedWebhook[]; problem?: Problem }>({});

export const failingWebhooks = computed(() =>
  manages.value
    ? (webhooks.value.data ?? []).filter(({ status }) => status.state === 'failing')
    : [],
);

let newest = 0;

export async function readWebhooks(): Promise<void> {
  const turn = ++newest;
  const data: WatchedWebhook[] = [];
  try {
    for (const webhook of (await list<Webhook>('webhooks', { limit: largestPage })).items) {
      const status = await get<WebhookStatus>(path('webhooks', webhook.id, 'status')).catch(
        (error: unknown) => {
          // It was deleted meanwhile.
          if (!(error instanceof Problem && error.status === 404)) throw error;
        },
      );
      if (turn !== newest) return;
      if (status) data.push({ ...webhook, status });
    }
    if (turn === newest) webhooks.value = { data };
  } catch (error) {
    if (turn === newest) webhooks.value = { ...webhooks.peek(), problem: asProblem(error) };
  }
}

/** A delivery makes no changeset, so the feed does not tell of one that fails. */
export function useWatchedWebhooks(pauseMillis: number): void {
  useEffect(() => {
    if (!manages.value) return undefined;
    let timer: number | undefined;
    let isStopped = false;
    const look = async () => {
      const start = performance.now();
      if (!document.hidden) await readWebhooks();
      // Hundreds of webhooks are asked less often.
      const pause = Math.max(pauseMillis, 3 * (performance.now() - start));
      if (!isStopped) timer = setTimeout(() => void look(), pause);
    };
    void look();
    return () => {
      isStopped = true;
      clearTimeout(timer);
    };
  }, [manages.value, pauseMillis]);
}
