import assert from 'node:assert/strict';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { SignJWT, exportJWK, generateKeyPair } from 'jose';
import Provider from 'oidc-provider';

const mount = '/realms/it';
const lifetime = 300;
const random = () => randomBytes(32).toString('base64url');

/**
 * npm's `oidc-provider` on loopback. Its one client is public, and uses the authorization code flow
 * with PKCE. The sign-in page has one field, `login`, which takes a key of `accounts`.
 */
export class TestProvider {
  issuer;
  /** The key that signs. */
  key;
  isDown = false;
  keyRequests = 0;
  /** The claims of each subject's access tokens. */
  readonly accounts = new Map();
  /** What was posted to the client's back-channel logout address. */
  readonly logoutTokens = [];
  readonly clientId = 'strata';
  private keys = [];
  private provider;
  private handle;
  private readonly cookieKeys = [random()];
  private readonly server = createServer((request, response) => {
    this.serve(request, response).catch((error) => response.writeHead(500).end(String(error)));
  });

  private constructor(
    private readonly redirectUris,
    private readonly accessSeconds,
  ) {}

  /** `redirectUris` are those of a page that signs in by itself. */
  static async start({ redirectUris = [], accessSeconds = lifetime } = {}) {
    const provider = new TestProvider(redirectUris, accessSeconds);
    await once(provider.server.listen(0, '127.0.0.1'), 'listening');
    const { port } = provider.server.address() as AddressInfo;
    provider.issuer = `http://127.0.0.1:${port}${mount}`;
    await provider.rotate({ alg: 'RS256' });
    return provider;
  }

  /** Signs with a new key from now on. The earlier ones stay published only with `keepOld`. */
  async rotate({ alg = 'ES256', keepOld = false } = {}) {
    const { privateKey } = await generateKeyPair(alg, { extractable: true });
    const kid = random();
    this.key = { privateKey, alg, kid };
    this.keys = [{ ...(await exportJWK(privateKey)), alg, kid }, ...(keepOld ? this.keys : [])];
    // It reads its keys once, so a rotation is a restart.
    this.provider = new Provider(this.issuer, this.configuration());
    this.handle = this.provider.callback();
  }

  /** An account whose access tokens have Keycloak's layout. Gives its subject. */
  addAccount(roles, { sub = random(), ...claims }: Record<string, unknown> = {}) {
    const resource_access = { strata: { roles } };
    this.accounts.set(sub, { preferred_username: 'operator', resource_access, ...claims });
    return sub;
  }

  /** Goes through the flow as a browser would, and gives the answer of the token endpoint. */
  async signIn(login, { audience = 'strata', nonce = random() } = {}) {
    const [code_verifier, redirect_uri] = [random(), `${this.issuer}/client/callback`];
    const client = { client_id: this.clientId, redirect_uri };
    const query = new URLSearchParams({
      ...client,
      response_type: 'code',
      scope: 'openid api',
      resource: `urn:audience:${audience}`,
      nonce,
      code_challenge: createHash('sha256').update(code_verifier).digest('base64url'),
      code_challenge_method: 'S256',
    });
    const cookies = new Map();
    let url = `${this.issuer}/auth?${query}`;
    while (!url.startsWith(redirect_uri)) {
      const response = await fetch(url, {
        redirect: 'manual',
        headers: { cookie: [...cookies.values()].join('; ') },
        ...(url.includes('/sign-in/') && { method: 'POST', body: new URLSearchParams({ login }) }),
      });
      assert.equal(response.status, 303, await response.text());
      for (const cookie of response.headers.getSetCookie())
        cookies.set(cookie.split('=')[0], cookie.split(';')[0]);
      url = new URL(response.headers.get('location'), url).href;
    }
    const code = new URL(url).searchParams.get('code');
    assert.ok(code, url);
    const body = { ...client, grant_type: 'authorization_code', code, code_verifier };
    const response = await fetch(`${this.issuer}/token`, {
      method: 'POST',
      body: new URLSearchParams(body),
    });
    const text = await response.text();
    assert.equal(response.status, 200, text);
    return JSON.parse(text);
  }

  /** The access token of a new account. */
  async accessToken(roles, claims?, request?) {
    return (await this.signIn(this.addAccount(roles, claims), request)).access_token;
  }

  /** The token with which the provider tells its client that a user has signed out. */
  async logoutToken(subject) {
    await (await this.provider.Client.find(this.clientId)).backchannelLogout(subject, random());
    return this.logoutTokens.at(-1);
  }

  /** Signs what this provider would never issue: a faulty token, or one in another's layout. */
  sign(claims, { privateKey, alg, kid } = this.key) {
    return new SignJWT(claims).setProtectedHeader({ alg, kid }).sign(privateKey);
  }

  close() {
    this.server.close().closeAllConnections();
  }

  private configuration() {
    const { alg } = this.key;
    const lived = ['AccessToken', 'IdToken', 'Grant', 'Interaction', 'Session', 'RefreshToken'];
    return {
      jwks: { keys: this.keys },
      cookies: { keys: this.cookieKeys },
      ttl: {
        ...Object.fromEntries(lived.map((kind) => [kind, lifetime])),
        AccessToken: this.accessSeconds,
      },
      // As Keycloak does, also without the scope offline_access.
      issueRefreshToken: () => true,
      clients: [
        {
          client_id: this.clientId,
          token_endpoint_auth_method: 'none',
          id_token_signed_response_alg: alg,
          redirect_uris: [`${this.issuer}/client/callback`, ...this.redirectUris],
          post_logout_redirect_uris: this.redirectUris,
          grant_types: ['authorization_code', 'refresh_token'],
          backchannel_logout_uri: `${this.issuer}/client/logout`,
        },
      ],
      clientBasedCORS: () => true,
      // Its only request is the logout, to this very server.
      fetch: (url, { method, headers, body }) => {
        assert.equal(String(url), `${this.issuer}/client/logout`);
        return fetch(url, { method, headers, body });
      },
      findAccount: (_context, sub) =>
        this.accounts.has(sub) ? { accountId: sub, claims: () => ({ sub }) } : undefined,
      extraTokenClaims: (_context, { accountId }) => this.accounts.get(accountId),
      interactions: { url: (_context, { uid }) => `${mount}/sign-in/${uid}` },
      features: {
        devInteractions: { enabled: false },
        backchannelLogout: { enabled: true },
        revocation: { enabled: true },
        // Its own page fetches a font from another host.
        rpInitiatedLogout: {
          logoutSource: (context, form) => {
            context.body = `${form}<button form="op.logoutForm" name="logout" value="yes">Sign out</button>`;
          },
        },
        resourceIndicators: {
          defaultResource: () => 'urn:audience:strata',
          useGrantedResource: () => true,
          getResourceServerInfo: (_context, resource) => ({
            scope: 'api',
            audience: resource.replace('urn:audience:', ''),
            accessTokenFormat: 'jwt',
            jwt: { sign: { alg } },
          }),
        },
      },
    };
  }

  private async serve(request, response) {
    if (this.isDown) return response.writeHead(502).end();
    const path = request.url.slice(mount.length);
    if (path === '/jwks') this.keyRequests++;
    if (path.startsWith('/sign-in/')) return this.serveSignIn(request, response);
    if (path !== '/client/logout')
      return this.handle(Object.assign(request, { originalUrl: request.url, url: path }), response);
    this.logoutTokens.push((await formOf(request)).get('logout_token'));
    response.end();
  }

  /** Signs in without a password, and consents to all that was asked for. */
  private async serveSignIn(request, response) {
    if (request.method === 'GET') {
      const form = '<form method="post"><input name="login"><button>Sign in</button></form>';
      return response.setHeader('content-type', 'text/html').end(form);
    }
    const accountId = (await formOf(request)).get('login');
    const { params } = await this.provider.interactionDetails(request, response);
    if (!this.accounts.has(accountId)) {
      const refusal = { error: 'access_denied', error_description: 'There is no such account.' };
      return this.provider.interactionFinished(request, response, refusal);
    }
    const grant = new this.provider.Grant({ accountId, clientId: this.clientId });
    grant.addOIDCScope(params.scope);
    grant.addResourceScope(params.resource, 'api');
    const result = { login: { accountId }, consent: { grantId: await grant.save() } };
    await this.provider.interactionFinished(request, response, result);
  }
}

const formOf = async (request) =>
  new URLSearchParams(Buffer.concat(await request.toArray()).toString());
