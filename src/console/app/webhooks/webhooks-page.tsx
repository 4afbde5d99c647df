import { useState } from 'preact/hooks';
import { href } from '../core/address.js';
import { api, path } from '../core/api.js';
import { isPast, travelTo } from '../core/estate.js';
import { count } from '../core/format.js';
import { useAction } from '../core/hooks.js';
import type { Receipt } from '../core/types.js';
import { DialogButton } from '../ui/dialog-button.js';
import { FormDialog, TextField } from '../ui/form-dialog.js';
import { Card, LayerTag, PageHead, Time } from '../ui/parts.js';
import { RemoveButton } from '../ui/remove-button.js';
import { Empty, Loading, ProblemNote } from '../ui/states.js';
import { tellWritten } from '../ui/toasts.js';
import { type WatchedWebhook, type WebhookStatus, readWebhooks, webhooks } from './watch.js';
import { WebhookDialog } from './webhook-dialog.js';

const tones = { active: 'good', failing: 'bad', paused: 'warn' } as const;

export function WebhooksPage() {
  const { data, problem } = webhooks.value;
  const about = 'Each posts every change to another system, in order, until it gets through.';
  if (isPast.value) {
    return (
      <div class="page">
        <PageHead title="Webhooks" about={about} />
        <Empty title="Deliveries are shown for the present only">
          <p>
            <button onClick={() => travelTo()}>Show the present</button>
          </p>
        </Empty>
      </div>
    );
  }
  return (
    <div class="page">
      <PageHead title="Webhooks" about={about}>
        <DialogButton label="New webhook…">
          {(close) => <WebhookDialog onClose={close} />}
        </DialogButton>
      </PageHead>
      <ProblemNote problem={problem} retry={() => void readWebhooks()} />
      {!data && !problem && <Loading />}
      {data?.length === 0 && <Empty title="There is no webhook yet" />}
      {data?.map((webhook) => (
        <WebhookCard key={webhook.id} webhook={webhook} />
      ))}
    </div>
  );
}

async function steer(id: string, order: string, query = {}, body?: object): Promise<void> {
  tellWritten(await api<Receipt>('POST', path('webhooks', id, order), { query, body }));
  await readWebhooks();
}

function WebhookCard({ webhook }: { webhook: WatchedWebhook }) {
  const { id, url, layers, trait, filter, owner, status } = webhook;
  const action = useAction();
  const isPaused = status.state === 'paused';
  const tools = (
    <>
      <span class={`badge ${tones[status.state]}`}>{status.state}</span>
      <button onClick={() => action.run(() => steer(id, isPaused ? 'resume' : 'pause'))}>
        {isPaused ? 'Resume' : 'Pause'}
      </button>
      <DialogButton label="Replay…">
        {(close) => <ReplayDialog webhook={webhook} onClose={close} />}
      </DialogButton>
      <DialogButton label="Edit…">
        {(close) => <WebhookDialog saved={webhook} onClose={close} />}
      </DialogButton>
      <RemoveButton subject={`the webhook ${id}`} route={path('webhooks', id)}>
        What it has not delivered yet is never posted.
      </RemoveButton>
    </>
  );
  return (
    <Card title={id} tools={tools}>
      <ProblemNote problem={action.problem} />
      <dl class="padded facts">
        <dt>Posts to</dt>
        <dd class="mono">{url}</dd>
        <dt>Tells of</dt>
        <dd class="row wrap">
          {trait ? `Entities of ${trait}` : 'Events'}
          {filter && <code>{filter}</code>}
          {layers?.map((layer) => <LayerTag layer={layer} />) ?? <span>in every layer</span>}
          <span class="muted">as {owner} may read them</span>
        </dd>
        <Progress {...status} />
      </dl>
    </Card>
  );
}

function Progress(status: WebhookStatus) {
  const { state, delivered, lag, failures, lastDelivery, lastError, nextAttempt } = status;
  return (
    <>
      <dt>Delivered</dt>
      <dd>
        {lag === 0 ? 'Everything' : `${count(lag, 'changeset')} behind`}
        {delivered > 0 && (
          <>
            , up to <a href={href(`activity/${delivered}`, { everything: true })}>#{delivered}</a>
          </>
        )}
        {lastDelivery && (
          <span class="muted">
            {' '}
            · last at <Time time={lastDelivery} />
          </span>
        )}
      </dd>
      {lastError && (
        <>
          <dt>Last error</dt>
          <dd>
            <span class={state === 'failing' ? 'error' : undefined}>{lastError.message}</span>{' '}
            <span class="muted">
              <Time time={lastError.time} />
              {failures > 0 && ` · ${count(failures, 'failed attempt')} in a row`}
            </span>
          </dd>
        </>
      )}
      {nextAttempt && (
        <>
          <dt>Next attempt</dt>
          <dd>
            <Time time={nextAttempt} />
          </dd>
        </>
      )}
    </>
  );
}

function ReplayDialog({ webhook, onClose }: { webhook: WatchedWebhook; onClose: () => void }) {
  const { delivered } = webhook.status;
  const [text, setText] = useState(String(delivered));
  const after = text.trim().replace(/^#/, '');
  const difference = /^\d+$/.test(after) ? delivered - Number(after) : 0;
  return (
    <FormDialog
      title={`Replay ${webhook.id}`}
      verb="Replay"
      isReady={after !== ''}
      write={(query) => steer(webhook.id, 'replay', query, { after })}
      onClose={onClose}
    >
      <TextField
        label="Post all that follows this changeset"
        placeholder="A position, or a time such as 2026-03-01T08:00:00Z"
        value={text}
        onInput={setText}
      />
      <p class={difference < 0 ? 'note warn' : 'muted'}>
        It has delivered up to #{delivered}.
        {difference > 0 && ` This goes back by ${count(difference, 'changeset')}.`}
        {difference < 0 && ` This skips ${count(-difference, 'changeset')}.`}
      </p>
    </FormDialog>
  );
}
