import { go, href, params, setParams } from '../core/address.js';
import { path } from '../core/api.js';
import { lens, ownTraits } from '../core/estate.js';
import { fieldsOf } from '../find/fields.js';
import { FilterInput } from '../find/filter-input.js';
import { RemoveViewButton, SaveViewButton, hrefOf, savedViews } from '../find/saved-views.js';
import { Card, PageHead, Segments, Select, plainOptions } from '../ui/parts.js';
import { Empty } from '../ui/states.js';
import { Counts } from './counts.js';
import type { Question } from './question.js';
import { Spans } from './spans.js';
import { Trend, ranges } from './trend.js';

/** @limit The console | Charts on the overview */
const pinnedAtMost = 12;
const rowsWhenPinned = 8;

function Chart({ show, question, most }: { show?: string; question: Question; most?: number }) {
  if (show === 'trend') return <Trend question={question} />;
  if (show !== 'spans') return <Counts question={question} most={most} />;
  if (question.filter) return <Spans question={question} most={most} />;
  return (
    <Empty title="Type a filter">
      The time line shows when each entity matched it: who had an address, or when a host was down.
    </Empty>
  );
}

export function ChartsPage({ id }: { id: string }) {
  const { show = 'counts', by, filter, range } = params.value;
  const traits = ownTraits.value.map((each) => each.id);
  const trait = id || traits[0];
  if (trait === undefined) return <Empty title="There is nothing to count yet" />;
  const fields = fieldsOf(trait).filter(({ type }) => !/json|yaml|multiline/.test(type ?? ''));
  const question = { trait, layers: lens.value.layers, filter, by, range };
  return (
    <div class="page">
      <PageHead title="Charts">
        <a class="button" href={href(path('grids', `trait:${trait}`), { filter })}>
          Rows
        </a>
        <SaveViewButton page={path('charts', trait)} canBePinned />
      </PageHead>
      <div class="row wrap">
        <Segments
          label="Question"
          value={show}
          options={[
            ['counts', 'How many?'],
            ['trend', 'Over time'],
            ['spans', 'When did this match?'],
          ]}
          onChange={(chosen) => setParams({ show: chosen })}
        />
        <Select
          label="Trait"
          value={trait}
          options={plainOptions(traits)}
          onChange={(chosen) => go(path('charts', chosen), { show })}
        />
        {show !== 'spans' && (
          <Select
            label="Count by"
            value={by ?? ''}
            options={[
              ['', 'in all'],
              ...fields.map((each) => [each.path, `by ${each.path}`] as const),
            ]}
            onChange={(chosen) => setParams({ by: chosen || undefined })}
          />
        )}
        {show === 'trend' && (
          <Select
            label="Range"
            value={range ?? ''}
            options={Array.from(ranges, ([name, { title }]) => [name, title] as const)}
            onChange={(chosen) => setParams({ range: chosen || undefined })}
          />
        )}
        <FilterInput trait={trait} />
      </div>
      <div class="card">
        <Chart key={trait} show={show} question={question} />
      </div>
    </div>
  );
}

export function PinnedCharts() {
  const pinned = savedViews.value.filter(
    ({ pinned, page }) => pinned && page.startsWith('charts/'),
  );
  if (pinned.length === 0) return null;
  return (
    <div class="columns even">
      {pinned.slice(0, pinnedAtMost).map((view) => {
        const { show, filter, by, range } = view.parameters ?? {};
        const trait = view.page.slice('charts/'.length);
        const question = { trait, layers: view.layers.join(), filter, by, range };
        const tools = [<a href={hrefOf(view)}>Open</a>, <RemoveViewButton view={view} />];
        return (
          <Card key={view.id} title={view.title} tools={tools}>
            <Chart show={show} question={question} most={rowsWhenPinned} />
          </Card>
        );
      })}
    </div>
  );
}
