import { go, href } from '../core/address.js';
import { largestPage, list, path } from '../core/api.js';
import { at, head, isBuiltIn, isPast, manages } from '../core/estate.js';
import { useLoad } from '../core/hooks.js';
import { Icon } from '../ui/icon.js';
import { PageHead, Segments, Swatch } from '../ui/parts.js';
import { Await, Empty } from '../ui/states.js';
import { DefinitionEditor } from './definition-editor.js';
import { type Definition, type Kind, kinds } from './kinds.js';

/** In a URL, it stands for a definition that is yet to be saved. No id can hold it. */
const newId = '+';

export function ModelPage({ kind: route, id }: { kind: string; id?: string }) {
  const kind = kinds.get(route);
  const tabs = [...kinds].map(([each, { title }]) => [each, title] as const);
  return (
    <div class="page filled">
      <PageHead title="Model" about={kind?.about}>
        <Segments
          label="Kind of definition"
          value={route}
          options={tabs}
          onChange={(chosen) => go(path('model', chosen))}
        />
      </PageHead>
      {kind && <Definitions key={route} route={route} kind={kind} id={id} />}
    </div>
  );
}

function Definitions({ route, kind, id }: { route: string; kind: Kind; id?: string }) {
  const loaded = useLoad(
    (signal) => list<Definition>(route, { at: at.value, limit: largestPage }, signal),
    at.value ?? head.value,
  );
  return (
    <Await of={loaded}>
      {({ items }) => {
        const listed = items.filter((each) => !isBuiltIn(each.id) || each.id === id);
        const chosen = id ? listed.find((each) => each.id === id) : listed[0];
        return (
          <div class="split narrow">
            <nav class="card entries" aria-label={kind.title}>
              {listed.map((each) => (
                <a
                  class="row"
                  href={href(path('model', route, each.id))}
                  aria-current={each === chosen || undefined}
                >
                  {route === 'layers' && <Swatch layer={each.id} />}
                  <span class="grow clipped">{each.id}</span>
                  {each.source === 'core' && <span class="muted">built in</span>}
                </a>
              ))}
              {manages.value && !isPast.value && (
                <a
                  class="row action"
                  href={href(`model/${route}/${newId}`)}
                  aria-current={id === newId || undefined}
                >
                  <Icon name="plus" /> New {kind.noun}
                </a>
              )}
            </nav>
            {chosen || id === newId ? (
              <DefinitionEditor
                key={chosen?.id}
                route={route}
                kind={kind}
                saved={chosen}
                taken={items.map((each) => each.id)}
              />
            ) : (
              <Empty title={`There is no ${kind.noun} ${id ?? 'yet'}`}>{kind.about}</Empty>
            )}
          </div>
        );
      }}
    </Await>
  );
}
