import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { UnsecuredJWT, decodeJwt, generateKeyPair } from 'jose';
import { reads } from '../../support/access.js';
import { TestProvider } from '../../support/oidc-provider.js';
import { startServer } from '../../support/server.js';

describe('JWTs of an OpenID Connect provider', () => {
  let provider, server, ahead;
  const clock = { now: () => (Date.now() + ahead) * 1000 };
  const whoami = async (jwt) => server.as(await jwt).get('whoami');
  const refused = async (jwt, status = 401) =>
    server.as(await jwt).refused(status, 'GET', 'whoami');
  /** The claims of a real access token, without those that only RFC 9068 asks for. */
  const claimsWith = async (changes, roles = []) => ({
    ...decodeJwt(await provider.accessToken(roles)),
    ...{ scope: undefined, client_id: undefined, ...changes },
  });
  const altered = async (changes, key?) => provider.sign(await claimsWith(changes), key);
  const start = async (options = {}) => {
    ahead = 0;
    server = await startServer({ oidcIssuer: provider.issuer, clock, ...options });
    await server.put('roles/viewer', { permissions: reads('manual') });
  };

  before(async () => (provider = await TestProvider.start()));
  after(() => provider.close());
  afterEach(() => server.close());

  it("grants the roles of Keycloak's client, and everything to __ok_superuser", async () => {
    await start();
    assert.deepEqual(await whoami(provider.accessToken(['viewer', 'unknown'], { sub: 'u1' })), {
      name: 'operator',
      actorId: `oidc:${provider.issuer}#u1`,
      permissions: reads('manual'),
    });
    const elsewhere = { resource_access: { other: { roles: ['__ok_superuser'] } } };
    assert.deepEqual((await whoami(provider.accessToken([], elsewhere))).permissions, []);
    await server
      .as(await provider.accessToken(['viewer']))
      .refused(403, 'PUT', 'layers/manual', {});
    await server.as(await provider.accessToken(['__ok_superuser'])).put('layers/manual', {});
    const named = await whoami(provider.accessToken([], { preferred_username: 'admin' }));
    assert.equal(named.name, 'oidc:admin');
  });

  it('takes the audience and the claims that it is told to', async () => {
    const claim = 'https://example.com/app';
    await start({ oidcAudience: 'cmdb', oidcRoleClaim: `${claim}.groups`, oidcNameClaim: 'email' });
    const claims = { sub: 'u2', [claim]: { groups: ['viewer'] }, email: 'ops@example.com' };
    assert.deepEqual(await whoami(provider.accessToken([], claims, { audience: 'cmdb' })), {
      name: 'ops@example.com',
      actorId: `oidc:${provider.issuer}#u2`,
      permissions: reads('manual'),
    });
    await refused(provider.accessToken([]));
  });

  it('refuses a wrong issuer, key or algorithm, and a JWT without an end', async () => {
    await start();
    const { privateKey } = await generateKeyPair(provider.key.alg);
    const { keys } = JSON.parse(await (await fetch(`${provider.issuer}/jwks`)).text());
    const shared = new TextEncoder().encode(JSON.stringify(keys[0]));
    await whoami(altered({}));
    for (const jwt of [
      altered({ iss: `${provider.issuer}2` }),
      altered({ exp: undefined }),
      altered({ nbf: Date.now() / 1000 + 200 }),
      altered({}, { ...provider.key, privateKey }),
      altered({}, { ...provider.key, alg: 'HS256', privateKey: shared }),
      new UnsecuredJWT(await claimsWith({}, ['__ok_superuser'])).encode(),
      'a.b.c',
    ])
      assert.equal((await refused(jwt)).code, 'token.invalid');
  });

  it('names the audience that it found, and the mend', async () => {
    await start();
    const other = await refused(provider.accessToken([], {}, { audience: 'account' }));
    assert.match(
      other.detail,
      /audience "account".*only "strata".*Audience mapper.*--oidc-audience/,
    );
    const none = await refused(altered({ aud: undefined }));
    assert.match(none.detail, /names no audience.*Audience mapper/);
    await whoami(altered({ aud: ['account', 'strata'] }));
  });

  it('refuses ID tokens and logout tokens, though their audience is right', async () => {
    await start();
    const subject = provider.addAccount([]);
    const { id_token } = await provider.signIn(subject);
    for (const [jwt, kind] of [
      [id_token, /an ID token/],
      [await provider.logoutToken(subject), /a logout token/],
      [await altered({ typ: 'ID' }), /an ID token/],
      [await altered({ token_use: 'id' }), /an ID token/],
      [await altered({ typ: 'Logout' }), /a logout token/],
      [await altered({ typ: 'Refresh', scope: 'api' }), /a refresh token/],
    ]) {
      assert.equal(decodeJwt(jwt).aud, 'strata');
      assert.match((await refused(jwt)).detail, kind);
    }
    await whoami(altered({ typ: 'Bearer', nonce: 'of the ID token' }));
  });

  it('knows a user by their subject, whatever they are called', async () => {
    await start();
    const idOf = async (jwt) => (await whoami(jwt)).actorId;
    const id = await idOf(provider.accessToken([], { sub: 'ann' }));
    assert.equal(
      await idOf(provider.accessToken([], { sub: 'ann', preferred_username: 'married' })),
      id,
    );
    assert.notEqual(await idOf(provider.accessToken([], { sub: 'bob' })), id);
    assert.notEqual(await idOf(altered({ sub: undefined, preferred_username: 'ann' })), id);
  });

  it('stops accepting a JWT in the second in which it expires', async () => {
    await start();
    const jwt = await provider.accessToken([]);
    await whoami(jwt);
    for (ahead of [300_000, 900_000]) assert.equal((await refused(jwt)).code, 'token.expired');
  });

  it('ends an open event stream when its JWT expires', async () => {
    await start();
    const headers = { authorization: `Bearer ${await provider.accessToken(['__ok_superuser'])}` };
    const stream = await fetch(`${server.url}/api/v1/events?after=0`, { headers });
    assert.equal(stream.status, 200);
    ahead = 300_000;
    await server.put('layers/late', {});
    assert.doesNotMatch(await stream.text(), /"late"/);
  });

  it('follows a rotation of keys at once, but not once for each unknown key', async () => {
    await start();
    const old = await provider.accessToken([]);
    await whoami(old);
    await provider.rotate({ keepOld: true });
    await whoami(provider.accessToken([]));
    await whoami(old);
    await provider.rotate();
    await whoami(provider.accessToken([]));
    const before = provider.keyRequests;
    await Promise.all(Array.from({ length: 20 }, () => refused(old)));
    assert.ok(provider.keyRequests - before <= 5);
  });

  it('answers 503 while the provider is down, serves tokens, and recovers', async () => {
    const jwt = await provider.accessToken([]);
    provider.isDown = true;
    await start();
    await refused(jwt, 503);
    provider.isDown = false;
    await setTimeout(550);
    await whoami(jwt);
  });

  it('leads clients to the provider', async () => {
    await start();
    const path = '/.well-known/openid-configuration';
    const { headers } = await fetch(server.url + path, { redirect: 'manual' });
    assert.equal(headers.get('location'), provider.issuer + path);
    server = await server.restart({ oidcIssuer: undefined });
    await server.as(null).refused(404, 'GET', path);
  });
});
