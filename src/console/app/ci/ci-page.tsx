import { useState } from 'preact/hooks';
import { EventTable } from '../activity/event-table.js';
import { setParams } from '../core/address.js';
import { get, list, path } from '../core/api.js';
import { at, layerset, lens, lensKey } from '../core/estate.js';
import { useLoad } from '../core/hooks.js';
import type { Authorship, Ci, LogEvent } from '../core/types.js';
import { writableLayers, writeLayerOver } from '../core/write-layer.js';
import { Card, More, PageHead, Select, plainOptions } from '../ui/parts.js';
import { Await, Empty } from '../ui/states.js';
import { Attributes } from './attributes.js';
import { GraphCard } from './graph-card.js';
import { LifeCycle } from './life-cycle.js';
import { Relations } from './relations.js';
import { Sources } from './sources.js';
import { Traits } from './traits.js';

export function CiPage({ ciid }: { ciid: string }) {
  const loaded = useLoad((signal) => get<Ci>(path('cis', ciid), lens.value, signal), lensKey.value);
  return (
    <div class="page">
      <Await of={loaded}>
        {(ci) => (
          <>
            <PageHead
              title={ci.label ?? 'Unnamed CI'}
              about={
                <>
                  {ci.status !== 'normal' && <span class="badge warn">{ci.status}</span>}{' '}
                  <span class="mono">{ci.ciid}</span>
                </>
              }
            >
              <WriteLayer />
              <LifeCycle ci={ci} />
            </PageHead>
            <div class="columns even">
              <div class="stack">
                <Attributes ci={ci} />
                <Relations ci={ci} />
                <Traits ci={ci} />
                <Sources ci={ci} />
              </div>
              <div class="stack">
                <GraphCard ci={ci} />
                <History ciid={ci.ciid} />
              </div>
            </div>
          </>
        )}
      </Await>
    </div>
  );
}

function WriteLayer() {
  const layer = writeLayerOver();
  if (!layer) return null;
  return (
    <label class="row muted">
      Edits go to
      <Select
        label="Write layer"
        value={layer}
        options={plainOptions(writableLayers())}
        onChange={(write) => setParams({ write })}
      />
    </label>
  );
}

function History({ ciid }: { ciid: string }) {
  const [limit, setLimit] = useState(25);
  const query = { layers: layerset.value, at: at.value, limit };
  const loaded = useLoad(
    (signal) => list<LogEvent & Authorship>(path('cis', ciid, 'history'), query, signal),
    [lensKey.value, limit],
  );
  return (
    <Card title="History">
      <Await of={loaded}>
        {({ items, total }) => (
          <>
            {total === 0 && <Empty title="Nothing has happened to it in these layers" />}
            <EventTable events={items} about={ciid} />
            <More shown={items.length} total={total} onMore={setLimit} />
          </>
        )}
      </Await>
    </Card>
  );
}
