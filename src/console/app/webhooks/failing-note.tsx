import { href } from '../core/address.js';
import { count } from '../core/format.js';
import { failingWebhooks } from './watch.js';

export function FailingNote() {
  const [first, ...others] = failingWebhooks.value;
  if (!first) return null;
  return (
    <p class="note bad banner" role="status">
      <a href={href('webhooks', { at: undefined })}>
        The webhook {first.id} is failing
        {others.length > 0 && `, and ${count(others.length, 'other')} too`}.
      </a>{' '}
      {first.status.lastError?.message}
    </p>
  );
}
