import { useEffect } from 'preact/hooks';
import { params, setParams } from '../core/address.js';
import { isPast, layerset, loadModel, model } from '../core/estate.js';
import { useLive } from '../core/hooks.js';
import { followChanges, isConnected } from '../core/live.js';
import { token } from '../core/session.js';
import { Await } from '../ui/states.js';
import { Toasts } from '../ui/toasts.js';
import { CurrentPage } from './routes.js';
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
