import { useState } from 'preact/hooks';
import { Problem, api } from '../core/api.js';
import { useAction, useTitle } from '../core/hooks.js';
import { keepToken, signOutReason } from '../core/session.js';
import { Logo } from '../ui/icon.js';
import { Checkbox, submitting } from '../ui/inputs.js';
import { ProblemNote } from '../ui/states.js';

export function SignIn() {
  const [text, setText] = useState('');
  const [isLasting, setLasting] = useState(false);
  const action = useAction();
  useTitle('Sign in');

  const signIn = async () => {
    const token = text.trim().replace(/^Bearer\s+/i, '');
    if (!/^[ -~]+$/.test(token))
      throw new Problem(0, 'token', 'That is not a token. Copy it again, and nothing around it.');
    await api('GET', 'whoami', { token });
    keepToken(token, isLasting);
  };
  return (
    <main class="sign-in">
      <form class="card stack" onSubmit={submitting(() => action.run(signIn))}>
        <h1 class="brand">
          <Logo /> Strata
        </h1>
        {signOutReason.value && <p class="note warn">You were signed out. {signOutReason.value}</p>}
        <label class="field">
          Token
          <input
            type="password"
            autocomplete="current-password"
            autofocus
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
    </main>
  );
}
