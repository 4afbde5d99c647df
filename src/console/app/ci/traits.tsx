import { useState } from 'preact/hooks';
import { get, path } from '../core/api.js';
import { lens, lensKey, ownTraits } from '../core/estate.js';
import { useLoad } from '../core/hooks.js';
import type { Ci } from '../core/types.js';
import { Card, Select, TraitTag, plainOptions } from '../ui/parts.js';
import { Await } from '../ui/states.js';

interface Explanation {
  readonly failures: readonly { readonly identifier: string; readonly reason: string }[];
}

export function Traits({ ci }: { ci: Ci }) {
  const [asked, setAsked] = useState('');
  const missing = ownTraits.value.map(({ id }) => id).filter((id) => !ci.traits.includes(id));
  const trait = missing.includes(asked) ? asked : '';
  return (
    <Card
      title="Traits"
      tools={
        missing.length > 0 && (
          <Select
            label="Why is a trait missing?"
            value={trait}
            options={[['', 'Why is it not a…'], ...plainOptions(missing)]}
            onChange={setAsked}
          />
        )
      }
    >
      <p class="padded">
        {ci.traits.length === 0 && (
          <span class="muted">It meets the requirements of no trait.</span>
        )}
        {ci.traits.map((each) => (
          <TraitTag trait={each} />
        ))}
      </p>
      {trait && <Failures key={trait} ciid={ci.ciid} trait={trait} />}
    </Card>
  );
}

function Failures({ ciid, trait }: { ciid: string; trait: string }) {
  const loaded = useLoad(
    (signal) => get<Explanation>(path('cis', ciid, 'explain'), { ...lens.value, trait }, signal),
    lensKey.value,
  );
  return (
    <Await of={loaded}>
      {({ failures }) => (
        <table aria-label={`Why it is not a ${trait}`}>
          {failures.map(({ identifier, reason }) => (
            <tr>
              <th scope="row">{identifier}</th>
              <td>{reason}</td>
            </tr>
          ))}
        </table>
      )}
    </Await>
  );
}
