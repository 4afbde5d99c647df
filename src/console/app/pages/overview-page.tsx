import { ChangesetList } from '../activity/changeset-list.js';
import { PinnedCharts } from '../charts/charts-page.js';
import { href } from '../core/address.js';
import { Problem, list, path } from '../core/api.js';
import { at, isBuiltIn, layerset, lens, lensKey, model, ownTraits } from '../core/estate.js';
import { count, number } from '../core/format.js';
import { useLive, useLoad } from '../core/hooks.js';
import type { Changeset } from '../core/types.js';
import { RemoveViewButton, hrefOf, savedViews } from '../find/saved-views.js';
import { Card, LayerTag, PageHead } from '../ui/parts.js';
import { Await, Empty, ProblemNote } from '../ui/states.js';

/** @limit The console | Traits that the overview counts */
const countedAtMost = 24;

export function OverviewPage() {
  const traits = ownTraits.value.slice(0, countedAtMost).map(({ id }) => id);
  const totals = useLoad((signal) => countAll(traits, signal), [lensKey.value, traits]);
  const recent = useLive(
    (signal) => list<Changeset>('changesets', { at: at.value, limit: 12 }, signal),
    at.value,
  );
  const [all, ...byTrait] = totals.data ?? [];
  return (
    <div class="page">
      <PageHead title="Overview" about={all !== undefined && count(all, 'CI')} />
      <ProblemNote problem={totals.problem} retry={totals.retry} />
      {traits.length === 0 && (
        <Empty title="No trait is defined yet">
          A trait says what makes a CI a host, a rack or a service, and gives it a grid.{' '}
          <a href={href('model/traits/+')}>Define one</a>.
        </Empty>
      )}
      <div class="tiles">
        {traits.map((trait, index) => (
          <a class="card tile" href={href(path('grids', `trait:${trait}`))}>
            <span class="clipped">{trait}</span>
            <strong>{byTrait[index] === undefined ? '–' : number(byTrait[index])}</strong>
          </a>
        ))}
      </div>
      <PinnedCharts />
      <div class="columns">
        <Card title="Recent activity" tools={<a href={href('activity')}>All activity</a>}>
          <Await of={recent}>{({ items }) => <ChangesetList changesets={items} />}</Await>
        </Card>
        <div class="stack">
          <Layers />
          <Grids />
          <Views />
        </div>
      </div>
    </div>
  );
}

/** All CIs, and then those of each trait. A trait that did not exist yet has no count. */
async function countAll(traits: readonly string[], signal: AbortSignal) {
  const query = { ...lens.value, limit: 1 };
  const totals: (number | undefined)[] = [];
  for (const route of ['cis', ...traits.map((trait) => path('entities', trait))]) {
    const page = await list(route, { ...query, sort: 'ciid' }, signal).catch((error: unknown) => {
      if (!(error instanceof Problem && error.status === 404)) throw error;
    });
    totals.push(page?.total);
  }
  return totals;
}

function Layers() {
  const place = (id: string) => layerset.value.indexOf(id) + 1 || Infinity;
  const layers = model.value.layers
    .filter(({ id }) => !isBuiltIn(id))
    .sort((a, b) => place(a.id) - place(b.id));
  return (
    <Card title="Layers" tools={<a href={href('model/layers')}>Edit</a>}>
      <table>
        {layers.map(({ id, description }) => (
          <tr class={layerset.value.includes(id) ? undefined : 'faded'}>
            <td>
              <LayerTag layer={id} />
            </td>
            <td class="muted">{description}</td>
          </tr>
        ))}
      </table>
    </Card>
  );
}

function Grids() {
  const { grids } = model.value;
  return (
    <Card title="Saved grids" tools={<a href={href('model/grids')}>Edit</a>}>
      {grids.length === 0 && (
        <Empty title="None yet">Every trait has a grid. Save one to add computed columns.</Empty>
      )}
      <table>
        {grids.map(({ id, speakingName, description }) => (
          <tr>
            <td class="tight">
              <a href={href(path('grids', id))}>{speakingName || id}</a>
            </td>
            <td class="muted">{description}</td>
          </tr>
        ))}
      </table>
    </Card>
  );
}

function Views() {
  if (savedViews.value.length === 0) return null;
  return (
    <Card title="Saved views">
      <table>
        {savedViews.value.map((view) => (
          <tr key={view.id}>
            <td>
              <a href={hrefOf(view)}>{view.title}</a>
            </td>
            <td class="tight">
              <RemoveViewButton view={view} />
            </td>
          </tr>
        ))}
      </table>
    </Card>
  );
}
