import { href, params, setParams } from '../core/address.js';
import { get } from '../core/api.js';
import { lens, lensKey, ownTraits } from '../core/estate.js';
import { number } from '../core/format.js';
import { useLoad } from '../core/hooks.js';
import { Card, PageHead, Select, plainOptions } from '../ui/parts.js';
import { Conflicts } from './conflicts.js';
import { Duplicates } from './duplicates.js';
import { InvalidValues } from './invalid-values.js';
import { StaleCis } from './stale-cis.js';

const kinds = [
  { id: 'conflicts', title: 'Conflicts', about: 'Layers that disagree', List: Conflicts },
  { id: 'duplicates', title: 'Duplicates', about: 'CIs that may be one thing', List: Duplicates },
  { id: 'stale', title: 'Stale', about: 'CIs that a source no longer reports', List: StaleCis },
  {
    id: 'invalid',
    title: 'Invalid',
    about: 'Values that a trait cannot read',
    List: InvalidValues,
  },
] as const;

export function QualityPage({ kind }: { kind: string }) {
  const { trait } = params.value;
  const { data: totals } = useLoad(
    (signal) => get<Record<string, number>>('quality', { ...lens.value, trait }, signal),
    [lensKey.value, trait],
  );
  const chosen = kinds.find(({ id }) => id === kind) ?? kinds[0];
  return (
    <div class="page">
      <PageHead title="Quality" about="In the layers that are switched on">
        <Select
          label="Trait"
          value={trait ?? ''}
          options={[['', 'Every trait'], ...plainOptions(ownTraits.value.map(({ id }) => id))]}
          onChange={(id) => setParams({ trait: id || undefined })}
        />
      </PageHead>
      <nav class="tiles kinds" aria-label="Kinds of problem">
        {kinds.map(({ id, title }) => (
          <a
            class="card tile"
            href={href(`quality/${id}`, { trait })}
            aria-current={id === chosen.id || undefined}
          >
            {title} <strong>{totals?.[id] === undefined ? '–' : number(totals[id])}</strong>
          </a>
        ))}
      </nav>
      <Card title={chosen.about}>
        <chosen.List />
      </Card>
    </div>
  );
}
