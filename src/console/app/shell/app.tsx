import { useEffect } from 'preact/hooks';
import { pagePath, params, setParams } from '../core/address.js';
import { isPast, layerset, loadModel, model } from '../core/estate.js';
import { useLive } from '../core/hooks.js';
import { followChanges, isConnected } from '../core/live.js';
import { session } from '../core/session.js';
import { loadSavedViews } from '../find/saved-views.js';
import { Await } from '../ui/states.js';
import { Toasts } from '../ui/toasts.js';
import { FailingNote } from '../webhooks/failing-note.js';
import { useWatchedWebhooks } from '../webhooks/watch.js';
import { CurrentPage } from './routes.js';
import { Sidebar } from './sidebar.js';
import { SignIn } from './sign-in.js';
import { TimeBar } from './time-bar.js';

export const App = () => (session.value ? <Shell /> : <SignIn />);

function Shell() {
  const loaded = useLive(
    (signal) => Promise.all([loadModel(signal), loadSavedViews(signal)]),
    isConnected.value,
  );
  useEffect(followChanges, []);
  useWatchedWebhooks(pagePath.value === 'webhooks' ? 2000 : 30_000);
  // So that a copied URL shows the same layers to somebody whose usual ones differ.
  const unnamed = params.value.layers === undefined && layerset.value.join();
  useEffect(() => void (unnamed && setParams({ layers: unnamed })), [unnamed]);

  if (model.value.caller.name === '') return <Await of={loaded}>{() => null}</Await>;
  return (
    <div class={isPast.value ? 'shell past' : 'shell'}>
      <Sidebar />
      <TimeBar />
      <main>
        {pagePath.value === '' && <FailingNote />}
        <CurrentPage />
      </main>
      <Toasts />
    </div>
  );
}
