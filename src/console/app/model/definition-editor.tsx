import { useState } from 'preact/hooks';
import { go, href } from '../core/address.js';
import { api, asProblem, path } from '../core/api.js';
import { draftOf } from '../core/drafts.js';
import { isBuiltIn, isPast, layerset, manages } from '../core/estate.js';
import { useAction } from '../core/hooks.js';
import { type JsonObject, isObject, parseJson, stringifyJson } from '../core/json.js';
import type { Receipt } from '../core/types.js';
import { MessageInput, TextInput, submitting } from '../ui/inputs.js';
import { Card, Segments } from '../ui/parts.js';
import { ProblemNote } from '../ui/states.js';
import { tellWritten } from '../ui/toasts.js';
import { WriteDialog } from '../ui/write-dialog.js';
import { CodeInput } from './field-input.js';
import { Fields } from './fields.js';
import { GeneratorLayers, layersOfGenerator, relinkedLayers } from './generator-layers.js';
import type { Definition, Kind } from './kinds.js';
import { migrate } from './migrations.js';
import { GeneratorPreview, TraitImpact, useTraitChange } from './previews.js';

interface EditorProps {
  readonly route: string;
  readonly kind: Kind;
  /** Absent for a new one. */
  readonly saved?: Definition;
  /** The ids that a new one must not take. */
  readonly taken: readonly string[];
}

/** What reads add to a definition. */
const derived = ['id', 'writable', 'source', 'flattened'];

const views = [
  ['form', 'Form'],
  ['json', 'JSON'],
] as const;

function whyReadOnly(saved?: Definition): string | undefined {
  if (isPast.value) return 'This is the definition of that moment. The past is read-only.';
  if (!manages.value) return 'Changing the model takes the permission ok.management.';
  const isConfigured = (saved?.source ?? 'configuration') === 'configuration';
  if (!isConfigured || isBuiltIn(saved?.id ?? '')) return 'It is built in, so it is read-only.';
  return undefined;
}

export function DefinitionEditor({ route, kind, saved, taken }: EditorProps) {
  const [newId, setNewId] = useState('');
  const [draft, setDraft] = draftOf<JsonObject>('definition', route, saved?.id ?? '');
  const [linked, setLinked] = useState<readonly string[]>();
  /** The text of the JSON view, while that is shown. */
  const [json, setJson] = useState<{ text?: string; typo?: string }>();
  const [message, setMessage] = useState('');
  const [isRemoving, setRemoving] = useState(false);
  const action = useAction();

  const reason = whyReadOnly(saved);
  const stored = Object.entries(saved ?? kind.blank).filter(([key]) => !derived.includes(key));
  const body = (reason ? undefined : draft) ?? Object.fromEntries(stored);
  const id = saved?.id ?? newId.trim();
  const isTaken = !saved && taken.includes(id);
  const isChanged = (draft ?? linked) !== undefined;
  const isReady = id !== '' && !isTaken && !json?.typo && (isChanged || !saved);
  const layers = linked ?? layersOfGenerator(saved?.id);
  const isTrait = route === 'traits' && isReady;
  const change = useTraitChange(id, saved ?? {}, isTrait ? body : undefined);
  const migrations = (isTrait && change.data?.migrations) || [];

  const discard = () => {
    setDraft(undefined);
    setLinked(undefined);
    setJson(json && {});
    setMessage('');
  };
  const query = { message: message || undefined };
  const write = () => {
    if (route !== 'generators') return api<Receipt>('PUT', path(route, id), { query, body });
    const together = { generators: [{ ...body, id }], layers: relinkedLayers(id, layers) };
    return api<Receipt>('POST', 'apply', { query, body: together });
  };
  const migrateAndSave = async () => {
    // All are tried first, so that a value that does not convert leaves everything as it was.
    for (const each of migrations) await migrate(each, { dryRun: true });
    for (const each of migrations) await migrate(each, query);
    await save();
  };
  const save = async () => {
    tellWritten(await write());
    discard();
    go(
      path('model', route, id),
      route === 'layers' && !saved ? { layers: [...layerset.value, id] } : {},
    );
  };
  const typeJson = (text: string) => {
    try {
      const parsed = parseJson(text);
      if (!isObject(parsed)) throw new Error('A definition is a JSON object.');
      setDraft(parsed);
      setJson({ text });
    } catch (error) {
      setJson({ text, typo: asProblem(error).message });
    }
  };
  const gridId = saved && { traits: `trait:${id}`, grids: id }[route];
  return (
    <div>
      <Card
        title={saved?.id ?? `New ${kind.noun}`}
        tools={
          <>
            {gridId && <a href={href(path('grids', gridId))}>Open the grid</a>}
            <Segments
              label="View"
              value={json ? 'json' : 'form'}
              options={views}
              onChange={(view) => setJson(view === 'json' ? {} : undefined)}
            />
          </>
        }
      >
        <form onSubmit={submitting(() => action.run(save))}>
          <fieldset class="padded stack" disabled={reason !== undefined}>
            {reason && <p class="note">{reason}</p>}
            {!saved && (
              <label class="field">
                Id
                <TextInput
                  label="Id"
                  placeholder="Lower case, digits and _"
                  value={newId}
                  onInput={setNewId}
                />
                {isTaken && <span class="error">There is already a {kind.noun} with this id.</span>}
              </label>
            )}
            {json ? (
              <CodeInput
                label="Definition"
                text={json.text ?? stringifyJson(body, 2)}
                onInput={typeJson}
              />
            ) : (
              <Fields specs={kind.fields} object={body} onChange={setDraft} />
            )}
            {json?.typo && <p class="error">{json.typo}</p>}
            {route === 'generators' && <GeneratorLayers chosen={layers} onChange={setLinked} />}
          </fieldset>
          {route === 'generators' && <GeneratorPreview template={body.template} />}
          {!reason && (
            <footer class="form-foot stack">
              {isTrait && <TraitImpact id={id} of={change} />}
              <ProblemNote problem={action.problem} />
              <div class="row">
                {saved && (
                  <button type="button" onClick={() => setRemoving(true)}>
                    Delete…
                  </button>
                )}
                <MessageInput value={message} onInput={setMessage} />
                <button type="button" disabled={!isChanged} onClick={discard}>
                  Discard
                </button>
                <button
                  class={migrations.length > 0 ? undefined : 'primary'}
                  disabled={!isReady || action.isBusy || (isTrait && change.isLoading)}
                >
                  Save
                </button>
                {migrations.length > 0 && (
                  <button
                    type="button"
                    class="primary"
                    disabled={action.isBusy || change.isLoading}
                    onClick={() => action.run(migrateAndSave)}
                  >
                    Save and migrate
                  </button>
                )}
              </div>
            </footer>
          )}
        </form>
      </Card>
      {isRemoving && (
        <WriteDialog
          title={`Delete the ${kind.noun} ${id}`}
          verb="Delete"
          method="DELETE"
          route={path(route, id)}
          isDangerous
          onClose={() => setRemoving(false)}
          onDone={() =>
            go(
              path('model', route),
              route === 'layers' ? { layers: layerset.value.filter((each) => each !== id) } : {},
            )
          }
        />
      )}
    </div>
  );
}
