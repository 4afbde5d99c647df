import { useMemo, useState } from 'preact/hooks';
import { href, params, setParams } from '../core/address.js';
import { get, list, path } from '../core/api.js';
import { at, isPast, layerset, manages, model } from '../core/estate.js';
import { count } from '../core/format.js';
import { useLive, useLoad } from '../core/hooks.js';
import type { Changeset, LogEvent } from '../core/types.js';
import { mayWrite } from '../core/write-layer.js';
import { Icon } from '../ui/icon.js';
import { Checkbox, ParamInput } from '../ui/inputs.js';
import { Card, More, PageHead, Time } from '../ui/parts.js';
import { Await } from '../ui/states.js';
import { WriteDialog } from '../ui/write-dialog.js';
import { ChangesetList } from './changeset-list.js';
import { EventTable } from './event-table.js';

export function ActivityPage({ position }: { position: string }) {
  const { actor, attribute, everything } = params.value;
  const [limit, setLimit] = useState(50);
  const layers = everything || layerset.value.length === 0 ? undefined : layerset.value;
  const query = { layers, at: at.value, actor, attribute, limit };
  const asked = JSON.stringify(query);
  const feed = useLive(
    async (signal) => ({ ...(await list<Changeset>('changesets', query, signal)), asked }),
    asked,
  );
  // What is being read, or reverted, stays while newer changesets arrive.
  const newest = useMemo(() => feed.data?.items[0]?.position, [feed.data?.asked]);
  const chosen = position || newest;
  return (
    <div class="page filled">
      <PageHead title="Activity" about={feed.data && count(feed.data.total, 'changeset')}>
        <Checkbox
          label="Every layer, and the model"
          checked={!layers}
          onChange={(checked) => setParams({ everything: checked ? 'true' : undefined })}
        />
        <ParamInput name="actor" label="Actor" placeholder="Actor" />
        <ParamInput name="attribute" label="Attribute" placeholder="Attribute" />
      </PageHead>
      <div class="split">
        <nav class="card" aria-label="Changesets">
          <Await of={feed}>
            {({ items, total }) => (
              <>
                <ChangesetList
                  changesets={items}
                  chosen={Number(chosen)}
                  query={{ actor, attribute, everything }}
                />
                <More shown={items.length} total={total} onMore={setLimit} />
              </>
            )}
          </Await>
        </nav>
        <div>{chosen && <Details key={chosen} id={chosen} />}</div>
      </div>
    </div>
  );
}

const writesAny = () => model.value.layers.some(({ writable }) => writable);

function Details({ id }: { id: string | number }) {
  const [limit, setLimit] = useState(100);
  const [isReverting, setReverting] = useState(false);
  const loaded = useLoad(
    (signal) =>
      Promise.all([
        get<Changeset>(path('changesets', id), {}, signal),
        list<LogEvent>(path('changesets', id, 'events'), { limit }, signal),
      ]),
    limit,
  );
  return (
    <Await of={loaded}>
      {([{ position, message, actor, origin, time, layers }, { items, total }]) => (
        <Card
          title={message ?? `Changeset ${position}`}
          tools={
            <>
              <a class="button" href={href('', { at: position })}>
                View as of then
              </a>
              <a class="button" href={href('diff', { from: position - 1, at: undefined })}>
                Changes since
              </a>
              {(layers.length > 0 ? layers.every(mayWrite) : manages.value || writesAny()) && (
                <button
                  disabled={isPast.value}
                  title="Undoes it as a new changeset. It takes the present."
                  onClick={() => setReverting(true)}
                >
                  <Icon name="undo" /> Revert…
                </button>
              )}
            </>
          }
        >
          <p class="padded muted">
            #{position} · {count(total, 'change')} by {actor} through {origin} ·{' '}
            <Time time={time} />
          </p>
          <EventTable events={items} position={position} />
          <More shown={items.length} total={total} onMore={setLimit} />
          {isReverting && <RevertDialog position={position} onClose={() => setReverting(false)} />}
        </Card>
      )}
    </Await>
  );
}

function RevertDialog({ position, onClose }: { position: number; onClose: () => void }) {
  const [force, setForce] = useState(false);
  return (
    <WriteDialog
      title={`Revert changeset ${position}`}
      verb="Revert"
      route={path('changesets', position, 'revert')}
      query={{ force }}
      isDangerous={force}
      onClose={onClose}
    >
      <Checkbox label="Overwrite what has changed since" checked={force} onChange={setForce} />
    </WriteDialog>
  );
}
