import { useState } from 'preact/hooks';
import { api, path } from '../core/api.js';
import { layerset, ownTraits } from '../core/estate.js';
import { isProviderSession } from '../core/session.js';
import type { Receipt } from '../core/types.js';
import { FormDialog, IdField, TextField } from '../ui/form-dialog.js';
import { Select, plainOptions } from '../ui/parts.js';
import { Secret } from '../ui/secret.js';
import { tellWritten } from '../ui/toasts.js';
import { type Webhook, readWebhooks, webhooks } from './watch.js';

const newSecret = () =>
  `whsec_${btoa(String.fromCharCode(...crypto.getRandomValues(new Uint8Array(32))))}`;

export function WebhookDialog({ saved, onClose }: { saved?: Webhook; onClose: () => void }) {
  const [id, setId] = useState(saved?.id ?? '');
  const [url, setUrl] = useState(saved?.url ?? '');
  const [secret, setSecret] = useState(() => (saved ? undefined : newSecret()));
  const [trait, setTrait] = useState(saved?.trait ?? '');
  const [filter, setFilter] = useState(saved?.filter ?? '');
  const [layers, setLayers] = useState(saved?.layers?.join(', ') ?? '');
  const [token, setToken] = useState('');
  const [taken] = useState(() => webhooks.peek().data?.map((each) => each.id) ?? []);
  const isTaken = !saved && taken.includes(id);
  // A webhook reads with the token that saved it, and a provider's lasts for minutes.
  const needsToken = isProviderSession();

  const save = async (query: { message?: string }) => {
    const named = layers.split(/[\s,]+/).filter(Boolean);
    const body = {
      url: url.trim(),
      secret,
      layers: named.length > 0 ? named : undefined,
      trait: trait || undefined,
      filter: (trait && filter.trim()) || undefined,
    };
    const call = { query, body, token: token.trim() || undefined };
    tellWritten(await api<Receipt>('PUT', path('webhooks', id), call));
    await readWebhooks();
  };
  const chooseTrait = (chosen: string) => {
    setTrait(chosen);
    if (chosen && !layers) setLayers(layerset.value.join(', '));
  };
  return (
    <FormDialog
      title={saved ? `The webhook ${id}` : 'New webhook'}
      verb="Save"
      isReady={id !== '' && !isTaken && url.trim() !== '' && (!needsToken || token.trim() !== '')}
      write={save}
      onClose={onClose}
    >
      {!saved && <IdField id={id} isTaken={isTaken} onInput={setId} />}
      <TextField label="URL" placeholder="https://" value={url} onInput={setUrl} />
      <div class="fields">
        <label class="field">
          Tells of
          <Select
            label="Tells of"
            value={trait}
            options={[['', 'Every event'], ...plainOptions(ownTraits.value.map((each) => each.id))]}
            onChange={chooseTrait}
          />
        </label>
        <TextField label="Layers" placeholder="All" value={layers} onInput={setLayers} />
      </div>
      {trait && (
        <TextField label="Filter" placeholder="cpu > 8" value={filter} onInput={setFilter} />
      )}
      <div class="field">
        {secret ? (
          <>
            The receiver checks signatures with this secret. Copy it now: it is never shown again.
            <Secret label="Secret" text={secret} />
          </>
        ) : (
          <button type="button" onClick={() => setSecret(newSecret())}>
            Replace the secret
          </button>
        )}
      </div>
      {needsToken && (
        <>
          <TextField label="Token to read with" type="password" value={token} onInput={setToken} />
          <p class="muted">
            A webhook stops when the token that saved it does, and your sign-in lasts for minutes.
            Under Access, issue one whose role manages and reads these layers.
          </p>
        </>
      )}
    </FormDialog>
  );
}
