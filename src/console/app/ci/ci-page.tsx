import { useState } from 'preact/hooks';
import { EventTable } from '../activity/event-table.js';
import { get, list, path } from '../core/api.js';
import { at, layerset, lens, lensKey } from '../core/estate.js';
import { useLoad } from '../core/hooks.js';
import type { Authorship, Ci, LogEvent } from '../core/types.js';
import { Card, More, PageHead } from '../ui/parts.js';
import { Await, Empty } from '../ui/states.js';
import { Attributes } from './attributes.js';
import { GraphCard } from './graph-card.js';
import { LifeCycle } from './life-cycle.js';
import { Relations } from './relations.js';
import { Traits } from './traits.js';

export function CiPage({ ciid }: { ciid: string }) {
  const loaded = useLoad((signal) => get<Ci>(path('cis', ciid), lens.value, signal), lensKey.value);
  return (
    <div class="page">
      <Await of={loaded}>
        {(ci) => (
          <>
            <PageHead
              title={ci.name ?? 'Unnamed CI'}
              about={
                <>
                  {ci.status !== 'normal' && <span class="badge warn">{ci.status}</span>}{' '}
                  <span class="mono">{ci.ciid}</span>
                </>
              }
            >
              <LifeCycle ci={ci} />
            </PageHead>
            <div class="columns even">
              <div class="stack">
                <Attributes ci={ci} />
                <Traits ci={ci} />
                <Relations ci={ci} />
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
