import { signal } from '@preact/signals';
import { useState } from 'preact/hooks';
import { pagePath, params } from '../core/address.js';
import { largestPage, list, path, queryString } from '../core/api.js';
import { isPast, layerset, manages } from '../core/estate.js';
import { compareTexts } from '../core/format.js';
import { randomUuid } from '../core/random.js';
import { Icon, IconButton } from '../ui/icon.js';
import { Checkbox, TextInput } from '../ui/inputs.js';
import { WriteDialog } from '../ui/write-dialog.js';

export interface SavedView {
  readonly id: string;
  readonly title: string;
  readonly page: string;
  readonly layers: readonly string[];
  readonly parameters?: Readonly<Record<string, string>>;
  readonly pinned?: boolean;
}

export const savedViews = signal<readonly SavedView[]>([]);

export async function loadSavedViews(signal: AbortSignal): Promise<void> {
  const { items } = await list<SavedView>('saved-views', { limit: largestPage }, signal);
  const sorted = [...items].sort((a, b) => compareTexts(a.title, b.title));
  if (JSON.stringify(sorted) !== JSON.stringify(savedViews.peek())) savedViews.value = sorted;
}

/** A view has its own layers, and follows the time slider. */
export function hrefOf({ page, layers, parameters }: SavedView): string {
  const { at, definitions } = params.value;
  return `#/${page}${queryString({ ...parameters, layers, at, definitions })}`;
}

export function SavedViewLinks() {
  if (savedViews.value.length === 0) return null;
  return (
    <>
      <h2>Views</h2>
      {savedViews.value.map((view) => (
        <a key={view.id} href={hrefOf(view)}>
          <Icon name={view.page.startsWith('charts') ? 'chart' : 'search'} />
          <span class="clipped">{view.title}</span>
        </a>
      ))}
    </>
  );
}

/** Of the moment, the layers or the user, and so not of the view. */
const unsaved = new Set(['layers', 'at', 'definitions', 'page', 'write']);

interface Saving {
  readonly page: string;
  readonly canBePinned: boolean;
}

/** Saves what the page shows for everybody who may read its layers. */
export function SaveViewButton({ page = pagePath.value, canBePinned = false }: Partial<Saving>) {
  const [isOpen, setOpen] = useState(false);
  if (!manages.value || isPast.value) return null;
  return (
    <>
      <button onClick={() => setOpen(true)}>{canBePinned ? 'Save or pin…' : 'Save view…'}</button>
      {isOpen && (
        <SaveViewDialog page={page} canBePinned={canBePinned} onClose={() => setOpen(false)} />
      )}
    </>
  );
}

function SaveViewDialog({ page, canBePinned, onClose }: Saving & { onClose: () => void }) {
  const [newId] = useState(() => `view_${randomUuid().slice(0, 8)}`);
  const [title, setTitle] = useState('');
  const [pinned, setPinned] = useState(canBePinned);
  const earlier = savedViews.value.find((view) => view.title === title.trim());
  const parameters = Object.fromEntries(
    Object.entries(params.value).filter(([name, text]) => text && !unsaved.has(name)),
  );
  const view = { title: title.trim() || '…', page, layers: layerset.value };
  return (
    <WriteDialog
      title="Save this view"
      verb={earlier ? 'Replace' : 'Save'}
      method="PUT"
      route={path('saved-views', earlier?.id ?? newId)}
      body={{ ...view, parameters, pinned }}
      isHeld={title.trim() === ''}
      preview={() => (
        <p class="muted">
          {earlier ? 'This replaces the view of that name. ' : ''}
          Everybody who may read its layers finds it in the sidebar.
        </p>
      )}
      onClose={onClose}
    >
      <label class="field">
        Name
        <TextInput label="Name" value={title} onInput={setTitle} />
      </label>
      {canBePinned && (
        <Checkbox label="Pin to the overview" checked={pinned} onChange={setPinned} />
      )}
    </WriteDialog>
  );
}

export function RemoveViewButton({ view: { id, title } }: { view: SavedView }) {
  const [isOpen, setOpen] = useState(false);
  if (!manages.value || isPast.value) return null;
  return (
    <>
      <IconButton icon="close" label={`Remove the view ${title}`} onClick={() => setOpen(true)} />
      {isOpen && (
        <WriteDialog
          title={`Remove the view “${title}”`}
          verb="Remove"
          method="DELETE"
          route={path('saved-views', id)}
          isDangerous
          preview={() => <p class="muted">It goes for everybody. No data changes.</p>}
          onClose={() => setOpen(false)}
        />
      )}
    </>
  );
}
