import { useEffect, useRef, useState } from 'preact/hooks';
import { Problem, api } from '../core/api.js';
import { model } from '../core/estate.js';
import { useAction, useLoad, useTitle } from '../core/hooks.js';
import type { Provider } from '../core/provider.js';
import {
  hasProviderAnswer,
  keepSubject,
  keepToken,
  loadProvider,
  signOutReason,
} from '../core/session.js';
import { Logo } from '../ui/icon.js';
import { Checkbox, submitting } from '../ui/inputs.js';
import { Await, ProblemNote } from '../ui/states.js';

async function start() {
  const provider = await loadProvider();
  if (!provider || !hasProviderAnswer()) return { provider };
  try {
    const user = await provider.finishSignIn();
    if (user) keepSubject(user.profile.sub);
    return { provider };
  } catch (error) {
    return { provider, refusal: new Problem(0, 'sign-in', (error as Error).message) };
  }
}

export function SignIn() {
  const loaded = useLoad(start, []);
  useTitle('Sign in');
  return (
    <main class="sign-in">
      <div class="card stack">
        <h1 class="brand">
          <Logo /> Strata
        </h1>
        {signOutReason.value && <p class="note warn">You were signed out. {signOutReason.value}</p>}
        <Await of={loaded}>
          {({ provider, refusal }) =>
            provider ? <ProviderForm provider={provider} refusal={refusal} /> : <TokenForm />
          }
        </Await>
      </div>
    </main>
  );
}

function ProviderForm({ provider, refusal }: { provider: Provider; refusal?: Problem }) {
  const [usesToken, setUsesToken] = useState(false);
  const action = useAction();
  const mayHoldEdits = model.value.caller.name !== '';
  const signIn = async () =>
    mayHoldEdits ? keepSubject((await provider.signInAside()).profile.sub) : provider.signIn();
  if (usesToken) return <TokenForm />;
  return (
    <>
      <ProblemNote problem={action.problem ?? refusal} />
      <button class="primary" autofocus onClick={() => action.run(signIn)}>
        <span class="clipped">Sign in with {provider.host}</span>
      </button>
      <button onClick={() => setUsesToken(true)}>Use a token</button>
    </>
  );
}

function TokenForm() {
  const [text, setText] = useState('');
  const [isLasting, setLasting] = useState(false);
  const action = useAction();
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => input.current?.focus(), []);

  const signIn = async () => {
    const token = text.trim().replace(/^Bearer\s+/i, '');
    if (!/^[ -~]+$/.test(token))
      throw new Problem(0, 'token', 'That is not a token. Copy it again, and nothing around it.');
    await api('GET', 'whoami', { token });
    keepToken(token, isLasting);
  };
  return (
    <form class="stack" onSubmit={submitting(() => action.run(signIn))}>
      <label class="field">
        Token
        <input
          ref={input}
          type="password"
          autocomplete="current-password"
          required
          value={text}
          onInput={(event) => setText(event.currentTarget.value)}
        />
      </label>
      <Checkbox label="Stay signed in on this device" checked={isLasting} onChange={setLasting} />
      <ProblemNote problem={action.problem} />
      <button class="primary" disabled={action.isBusy}>
        Sign in
      </button>
      <p class="muted">
        The admin token is <code>STRATA_ADMIN_TOKEN</code>, or else the file{' '}
        <code>admin-token</code> in the data folder. <code>strata token</code> issues others.
      </p>
    </form>
  );
}
