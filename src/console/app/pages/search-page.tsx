import { useState } from 'preact/hooks';
import { marked } from '../../text/marked.js';
import { params, setParams } from '../core/address.js';
import { list } from '../core/api.js';
import { lens, lensKey, ownTraits } from '../core/estate.js';
import { count } from '../core/format.js';
import { useLoad } from '../core/hooks.js';
import { everyStatus } from '../core/names.js';
import type { CiSummary } from '../core/types.js';
import { FilterInput } from '../find/filter-input.js';
import { SaveViewButton } from '../find/saved-views.js';
import { ParamInput } from '../ui/inputs.js';
import { CiLink, More, PageHead, Select, TraitTag, plainOptions } from '../ui/parts.js';
import { Await, Empty } from '../ui/states.js';

interface Found extends CiSummary {
  readonly matches?: readonly { readonly name: string; readonly excerpt: string }[];
}

export function SearchPage() {
  const { q, trait, filter, status } = params.value;
  const [limit, setLimit] = useState(100);
  const query = { q, trait, filter, status, limit, matches: true };
  const found = useLoad(
    (signal) => list<Found>('cis', { ...lens.value, ...query }, signal),
    [lensKey.value, query],
  );
  return (
    <div class="page">
      <PageHead title="Search" about={found.data && count(found.data.total, 'CI')}>
        <SaveViewButton />
      </PageHead>
      <div class="row wrap">
        <ParamInput
          name="q"
          label="Words"
          placeholder="Words in any value, or a CIID"
          class="grow"
        />
        <FilterInput trait={trait} />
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
              <Results cis={items} words={q} />
              <More shown={items.length} total={total} onMore={setLimit} />
            </div>
          )
        }
      </Await>
    </div>
  );
}

function Results({ cis, words = '' }: { cis: readonly Found[]; words?: string }) {
  return (
    <table>
      <tr>
        {['Name', 'Traits', words ? 'Matched' : 'CIID'].map((title) => (
          <th scope="col">{title}</th>
        ))}
      </tr>
      {cis.map(({ ciid, label, status, traits, matches }) => (
        <tr key={ciid}>
          <td>
            <CiLink ciid={ciid} name={label} />{' '}
            {status !== 'normal' && <span class="badge warn">{status}</span>}
          </td>
          <td>{traits.map((trait) => trait !== 'named' && <TraitTag trait={trait} />)}</td>
          {matches?.length ? (
            <td>
              {matches.map(({ name, excerpt }) => (
                <div>
                  <span class="muted">{name}</span>{' '}
                  {marked(excerpt, words).map((part, index) =>
                    index % 2 ? <mark>{part}</mark> : part,
                  )}
                </div>
              ))}
            </td>
          ) : (
            <td class="mono muted">{ciid}</td>
          )}
        </tr>
      ))}
    </table>
  );
}
