import { signal } from '@preact/signals';
import { Provider, SessionEnded } from './provider.js';

const tokenKey = 'strata.token';
/** Holds the subject of a user who signed in at the provider. The library keeps their tokens. */
const subjectKey = 'strata.subject';

type Session = { readonly token: string } | { readonly subject: string };

function stored(): Session | undefined {
  const subject = sessionStorage.getItem(subjectKey);
  const token = sessionStorage.getItem(tokenKey) ?? localStorage.getItem(tokenKey);
  if (subject !== null) return { subject };
  return token === null ? undefined : { token };
}

/** Whether the provider has just led the browser here. */
export const hasProviderAnswer = (): boolean => new URLSearchParams(location.search).has('state');

export const session = signal(hasProviderAnswer() ? undefined : stored());

/** Why the last session ended, if the user did not end it. */
export const signOutReason = signal<string>();

export const isProviderSession = (): boolean => !!session.value && 'subject' in session.value;

let loading: Promise<Provider | undefined> | undefined;

export const loadProvider = (): Promise<Provider | undefined> =>
  (loading ??= Provider.load().catch((cause: unknown) => {
    loading = undefined;
    throw new Error('The server does not answer. Check that it is running.', { cause });
  }));

/** The token for a request that is about to be sent. */
export async function bearerToken(): Promise<string> {
  const current = session.peek();
  if (!current || 'token' in current) return current?.token ?? '';
  try {
    return (await (await loadProvider())?.accessToken()) ?? '';
  } catch (error) {
    if (!(error instanceof SessionEnded)) throw error;
    endSession(error.message);
    return '';
  }
}

export function keepToken(token: string, isLasting: boolean): void {
  (isLasting ? localStorage : sessionStorage).setItem(tokenKey, token);
  signOutReason.value = undefined;
  session.value = { token };
}

let lastSubject = sessionStorage.getItem(subjectKey);

export function keepSubject(subject: string): void {
  sessionStorage.setItem(subjectKey, subject);
  // What one user has read or typed is not for the next.
  if (lastSubject !== null && lastSubject !== subject) return location.reload();
  lastSubject = subject;
  signOutReason.value = undefined;
  session.value = { subject };
}

function forget(): void {
  sessionStorage.removeItem(subjectKey);
  sessionStorage.removeItem(tokenKey);
  localStorage.removeItem(tokenKey);
}

/** For a session that the server or the provider no longer accepts. The first reason stays. */
export function endSession(reason: string): void {
  if (!session.peek()) return;
  if (isProviderSession()) void loading?.then((provider) => provider?.forget());
  forget();
  signOutReason.value = reason;
  session.value = undefined;
}

/** Loads the page anew, so that nothing that was read or typed stays in memory for the next user. */
export async function signOut(): Promise<void> {
  const loaded = isProviderSession() ? loadProvider().catch(() => undefined) : undefined;
  forget();
  const provider = await loaded;
  if (!provider) return location.reload();
  await provider.signOut().catch(() => provider.forget().then(() => location.reload()));
}
