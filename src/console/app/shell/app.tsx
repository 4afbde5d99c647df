import { useEffect } from 'preact/hooks';
import { ActivityPage } from '../activity/activity-page.js';
import { DiffPage } from '../activity/diff-page.js';
import { CiPage } from '../ci/ci-page.js';
import { href, pagePath, params, pathParts, setParams } from '../core/address.js';
import { isBuiltIn, isPast, layerset, loadModel, model } from '../core/estate.js';
import { useLive, useLoad } from '../core/hooks.js';
import { followChanges, isConnected } from '../core/live.js';
import { token } from '../core/session.js';
import { ModelPage } from '../model/model-page.js';
import { OverviewPage } from '../pages/overview-page.js';
import { SearchPage } from '../pages/search-page.js';
import { Await, Empty } from '../ui/states.js';
import { Toasts } from '../ui/toasts.js';
import { Sidebar } from './sidebar.js';
import { SignIn } from './sign-in.js';
import { TimeBar } from './time-bar.js';

export const App = () => (token.value === null ? <SignIn /> : <Shell />);

function Shell() {
  const loaded = useLive((signal) => loadModel(signal).then(() => true), isConnected.value);
  useEffect(followChanges, []);
  // So that a copied URL shows the same layers to somebody whose usual ones differ.
  const unnamed = params.value.layers === undefined && layerset.value.join();
  useEffect(() => void (unnamed && setParams({ layers: unnamed })), [unnamed]);

  if (model.value.caller.name === '') return <Await of={loaded}>{() => null}</Await>;
  return (
    <div class={isPast.value ? 'shell past' : 'shell'}>
      <Sidebar />
      <TimeBar />
      <main>
        <CurrentPage />
      </main>
      <Toasts />
    </div>
  );
}

function CurrentPage() {
  const [section = '', id = '', detail] = pathParts();
  if (section === 'model') return <ModelPage kind={id || 'layers'} id={detail} />;
  if (section === 'activity') return <ActivityPage position={id} />;
  if (layerset.value.length === 0) return <NoLayers />;
  switch (section) {
    case '':
      return <OverviewPage />;
    case 'search':
      return <SearchPage />;
    case 'diff':
      return <DiffPage />;
    case 'cis':
      return <CiPage key={id} ciid={id} />;
    case 'grids':
      return <LazyGridPage id={id} />;
    default:
      return (
        <Empty title={`There is no page “${pagePath.value}”`}>
          <a href={href('')}>Go to the overview</a>
        </Empty>
      );
  }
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
  return (
    <Empty title="There is no layer that you can read yet">
      <p>Each source of data writes to a layer of its own, and you choose which of them to see.</p>
      <p>
        <a href={href('model/layers/+')}>Create the first layer</a>, or look around a made-up estate
        with <code>strata serve --demo</code>.
      </p>
    </Empty>
  );
}
