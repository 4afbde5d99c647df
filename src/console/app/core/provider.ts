// Signing in at an OpenID Connect provider: the authorization code flow with PKCE.
import type { User, UserManager } from 'oidc-client-ts';

export interface ProviderSettings {
  readonly issuer: string;
  readonly clientId: string;
  readonly scope: string;
}

/** A token with less life left than this might not last until its request arrives. */
const renewalSeconds = 10;

/** The provider will not renew the token, so the user has to sign in again. */
export class SessionEnded extends Error {}

export class Provider {
  private renewal?: Promise<User | null>;

  private constructor(
    private readonly manager: UserManager,
    readonly host: string,
  ) {}

  /** The server's provider. Without one, the library is never fetched. */
  static async load(): Promise<Provider | undefined> {
    const response = await fetch('console/sign-in', { cache: 'no-store' });
    if (!response.ok) throw new Error(`The server answered ${response.status}.`);
    const { provider } = (await response.json()) as { provider?: ProviderSettings };
    if (!provider) return undefined;
    const { UserManager } = await import('oidc-client-ts');
    const page = location.origin + location.pathname;
    const manager = new UserManager({
      authority: provider.issuer,
      client_id: provider.clientId,
      scope: provider.scope,
      redirect_uri: page,
      post_logout_redirect_uri: page,
      requestTimeoutInSeconds: 10,
      // Timers stand still while a laptop sleeps, so `accessToken` renews on demand.
      automaticSilentRenew: false,
    });
    return new Provider(manager, new URL(provider.issuer).host);
  }

  /** Leaves the page. The provider leads back to it, and `finishSignIn` to the same address. */
  async signIn(): Promise<void> {
    await this.prepare();
    await this.manager.signinRedirect({ state: location.hash });
  }

  /** Keeps the page, and with it the unsaved edits. */
  async signInAside(): Promise<User> {
    return this.manager.signinPopup({ popupAbortOnClose: true });
  }

  /** Takes the provider's answer out of the URL. In a popup it gives nothing: the opener gets it. */
  async finishSignIn(): Promise<User | undefined> {
    const answer = location.href;
    let address: unknown = '';
    try {
      const user = await this.manager.signinCallback(answer);
      address = user?.state;
      return user;
    } catch (error) {
      address = (error as { state?: unknown }).state;
      const { message } = error as Error;
      throw new Error(`Signing in at ${this.host} did not succeed: ${message}`, { cause: error });
    } finally {
      const hash = typeof address === 'string' && address.startsWith('#') ? address : '';
      history.replaceState(null, '', location.pathname + hash);
      dispatchEvent(new HashChangeEvent('hashchange'));
    }
  }

  async accessToken(): Promise<string> {
    const user = await this.manager.getUser();
    if (!user) throw new SessionEnded('Sign in again.');
    if (!user.refresh_token || (user.expires_in ?? Infinity) > renewalSeconds)
      return user.access_token;
    try {
      // A refresh token may be good for one use only.
      this.renewal ??= this.manager.signinSilent().finally(() => (this.renewal = undefined));
      return ((await this.renewal) ?? user).access_token;
    } catch (error) {
      if (!user.expired) return user.access_token;
      const { error: code } = error as { error?: string };
      if (code && code !== 'server_error' && code !== 'temporarily_unavailable')
        throw new SessionEnded(`Your session at ${this.host} has ended.`);
      throw new Error(`${this.host} does not answer, so your sign-in cannot be renewed.`, {
        cause: error,
      });
    }
  }

  forget(): Promise<void> {
    return this.manager.removeUser();
  }

  /** Ends the session at the provider too, which leaves the page. Fails if it offers no way to. */
  async signOut(): Promise<void> {
    // Not every provider revokes.
    await this.manager.revokeTokens(['refresh_token']).catch(() => undefined);
    await this.manager.signoutRedirect();
  }

  private async prepare(): Promise<void> {
    if (!isSecureContext)
      throw new Error(
        'Browsers allow this sign-in only over HTTPS. Open Strata at such an address.',
      );
    await this.manager.metadataService.getMetadata().catch((cause: unknown) => {
      const advice = `Check that it is running, and allows the web origin ${location.origin}.`;
      throw new Error(`${this.host} does not answer. ${advice}`, { cause });
    });
    await this.manager.clearStaleState();
  }
}
