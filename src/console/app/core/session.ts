import { signal } from '@preact/signals';

const key = 'strata.token';

export const token = signal(sessionStorage.getItem(key) ?? localStorage.getItem(key));

/** Why the last session ended, if the user did not end it. */
export const signOutReason = signal<string>();

export function keepToken(secret: string, isLasting: boolean): void {
  (isLasting ? localStorage : sessionStorage).setItem(key, secret);
  signOutReason.value = undefined;
  token.value = secret;
}

export function signOut(reason?: string): void {
  sessionStorage.removeItem(key);
  localStorage.removeItem(key);
  signOutReason.value = reason;
  token.value = null;
}
