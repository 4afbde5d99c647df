import type { ComponentChildren } from 'preact';
import { type Section, sections } from '../../text/sections.js';
import { AccessPage } from '../access/access-page.js';
import { ActivityPage } from '../activity/activity-page.js';
import { DiffPage } from '../activity/diff-page.js';
import { ChartsPage } from '../charts/charts-page.js';
import { CiPage } from '../ci/ci-page.js';
import { href, pagePath, pathParts } from '../core/address.js';
import { isBuiltIn, layerset, manages, model } from '../core/estate.js';
import { useLoad } from '../core/hooks.js';
import { ModelPage } from '../model/model-page.js';
import { OverviewPage } from '../pages/overview-page.js';
import { SearchPage } from '../pages/search-page.js';
import { MergePage } from '../quality/merge-page.js';
import { QualityPage } from '../quality/quality-page.js';
import { SourcesPage } from '../sources/sources-page.js';
import { StartPage } from '../start/start-page.js';
import { Await, Empty } from '../ui/states.js';
import { WebhooksPage } from '../webhooks/webhooks-page.js';

/** Takes the parts of the path after the section. */
type Page = (id: string, detail?: string) => ComponentChildren;

/** For a page that has nothing to show without a layer. */
const layered =
  (page: Page): Page =>
  (id, detail) =>
    layerset.value.length === 0 ? <NoLayers /> : page(id, detail);

const forManagers =
  (page: Page): Page =>
  (id, detail) =>
    manages.value ? (
      page(id, detail)
    ) : (
      <Empty title="This page takes the permission ok.management" />
    );

const pages: Record<Section, Page> = {
  '': layered(() => <OverviewPage />),
  access: forManagers(() => <AccessPage />),
  activity: (position) => <ActivityPage position={position} />,
  charts: layered((trait) => <ChartsPage id={trait} />),
  cis: layered((id) => <CiPage key={id} ciid={id} />),
  diff: layered(() => <DiffPage />),
  grids: layered((id) => <LazyGridPage id={id} />),
  merge: layered((ids) => <MergePage key={ids} ids={ids} />),
  model: (kind, id) => <ModelPage kind={kind || 'layers'} id={id} />,
  quality: layered((kind) => <QualityPage kind={kind} />),
  search: layered(() => <SearchPage />),
  sources: (id) => <SourcesPage id={id} />,
  start: () => <StartPage />,
  webhooks: forManagers(() => <WebhooksPage />),
};

export function CurrentPage() {
  const [first = '', id = '', detail] = pathParts();
  const section = sections.find((each) => each === first);
  if (section !== undefined) return <>{pages[section](id, detail)}</>;
  return (
    <Empty title={`There is no page “${pagePath.value}”`}>
      <a href={href('')}>Go to the overview</a>
    </Empty>
  );
}

function LazyGridPage({ id }: { id: string }) {
  const loaded = useLoad(() => import('../grid/grid-page.js'), []);
  return <Await of={loaded}>{({ GridPage }) => <GridPage key={id} id={id} />}</Await>;
}

function NoLayers() {
  if (model.value.layers.some(({ id }) => !isBuiltIn(id)))
    return (
      <Empty title="No layer is switched on">Tick a layer in the sidebar to see its data.</Empty>
    );
  if (!manages.value)
    return (
      <Empty title="There is no layer that you can read yet">
        Ask an administrator for a role that grants one.
      </Empty>
    );
  return <StartPage isFirst />;
}
