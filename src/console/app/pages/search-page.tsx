import { useState } from 'preact/hooks';
import { params, setParams } from '../core/address.js';
import { list } from '../core/api.js';
import { lens, lensKey, ownTraits } from '../core/estate.js';
import { count } from '../core/format.js';
import { useLoad } from '../core/hooks.js';
import { everyStatus } from '../core/names.js';
import type { CiSummary } from '../core/types.js';
import { ParamInput } from '../ui/inputs.js';
import { CiLink, More, PageHead, Select, TraitTag, plainOptions } from '../ui/parts.js';
import { Await, Empty } from '../ui/states.js';

export function SearchPage() {
  const { q, trait, filter, status } = params.value;
  const [limit, setLimit] = useState(100);
  const query = { q, trait, filter, status, limit };
  const found = useLoad(
    (signal) => list<CiSummary>('cis', { ...lens.value, ...query }, signal),
    [lensKey.value, query],
  );
  return (
    <div class="page">
      <PageHead title="Search" about={found.data && count(found.data.total, 'CI')} />
      <div class="row wrap">
        <ParamInput
          name="q"
          label="Words"
          placeholder="Words in any value, or a CIID"
          class="grow"
        />
        <ParamInput
          name="filter"
          label="Filter"
          placeholder="Filter: cpu >= 8 AND os LIKE 'deb*'"
          class="grow mono"
        />
        <Select
          label="Trait"
          value={trait ?? ''}
          options={[['', 'Any trait'], ...plainOptions(ownTraits.value.map(({ id }) => id))]}
          onChange={(chosen) => setParams({ trait: chosen || undefined })}
        />
        <Select
          label="Status"
          value={status ?? 'normal'}
          options={[...plainOptions(everyStatus.split(',')), [everyStatus, 'any status']]}
          onChange={(chosen) => setParams({ status: chosen })}
        />
      </div>
      <Await of={found}>
        {({ items, total }) =>
          total === 0 ? (
            <Empty title="Nothing matches">
              Try fewer words, another status, more layers or another moment.
            </Empty>
          ) : (
            <div class="card">
              <Results cis={items} />
              <More shown={items.length} total={total} onMore={setLimit} />
            </div>
          )
        }
      </Await>
    </div>
  );
}

function Results({ cis }: { cis: readonly CiSummary[] }) {
  return (
    <table>
      <tr>
        <th>Name</th>
        <th>Traits</th>
        <th>CIID</th>
      </tr>
      {cis.map(({ ciid, name, status, traits }) => (
        <tr key={ciid}>
          <td>
            <CiLink ciid={ciid} name={name} />{' '}
            {status !== 'normal' && <span class="badge warn">{status}</span>}
          </td>
          <td>{traits.map((trait) => trait !== 'named' && <TraitTag trait={trait} />)}</td>
          <td class="mono muted tight">{ciid}</td>
        </tr>
      ))}
    </table>
  );
}
