import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { UnsecuredJWT, generateKeyPair } from 'jose';
import { OidcStandIn } from '../stand-ins/oidc.js';
import { reads } from '../support/access.js';
import { startServer } from '../support/server.js';

describe('JWTs of an OpenID Connect provider', () => {
  let provider, server, ahead;
  const clock = { now: () => (Date.now() + ahead) * 1000 };
  const whoami = async (jwt) => server.as(await jwt).get('whoami');
  const refused = async (jwt, status = 401) =>
    server.as(await jwt).refused(status, 'GET', 'whoami');
  const start = async (options = {}) => {
    ahead = 0;
    server = await startServer({ oidcIssuer: provider.issuer, clock, ...options });
    await server.put('roles/viewer', { permissions: reads('manual') });
  };

  before(async () => (provider = await OidcStandIn.start()));
  after(() => provider.close());
  afterEach(() => server.close());

  it("grants the roles of Keycloak's client, and everything to __ok_superuser", async () => {
    await start();
    assert.deepEqual(await whoami(provider.jwt(['viewer', 'unknown'])), {
      name: 'operator',
      permissions: reads('manual'),
    });
    const elsewhere = { resource_access: { other: { roles: ['__ok_superuser'] } } };
    assert.deepEqual((await whoami(provider.jwt([], elsewhere))).permissions, []);
    await server.as(await provider.jwt(['viewer'])).refused(403, 'PUT', 'layers/manual', {});
    await server.as(await provider.jwt(['__ok_superuser'])).put('layers/manual', {});
    const named = await whoami(provider.jwt([], { preferred_username: 'admin' }));
    assert.equal(named.name, 'oidc:admin');
  });

  it('takes the audience and the claims that it is told to', async () => {
    const claim = 'https://example.com/app';
    await start({ oidcAudience: 'cmdb', oidcRoleClaim: `${claim}.groups`, oidcNameClaim: 'email' });
    const claims = { aud: 'cmdb', [claim]: { groups: ['viewer'] }, email: 'ops@example.com' };
    assert.deepEqual(await whoami(provider.jwt([], claims)), {
      name: 'ops@example.com',
      permissions: reads('manual'),
    });
    await refused(provider.jwt([]));
  });

  it('refuses a wrong audience, issuer, key or algorithm, and a JWT without an end', async () => {
    await start();
    const { privateKey } = await generateKeyPair(provider.key.alg);
    const shared = new TextEncoder().encode(JSON.stringify(provider.key.jwk));
    for (const jwt of [
      provider.jwt([], { aud: 'other' }),
      provider.jwt([], { iss: `${provider.issuer}2` }),
      provider.jwt([], { exp: undefined }),
      provider.jwt([], { nbf: Date.now() / 1000 + 200 }),
      provider.jwt([], {}, { ...provider.key, privateKey }),
      provider.jwt([], {}, { ...provider.key, alg: 'HS256', privateKey: shared }),
      new UnsecuredJWT(provider.claims(['__ok_superuser'])).encode(),
      'a.b.c',
    ])
      assert.equal((await refused(jwt)).code, 'token.invalid');
  });

  it('stops accepting a JWT in the second in which it expires', async () => {
    await start();
    const jwt = await provider.jwt([]);
    await whoami(jwt);
    for (ahead of [300_000, 900_000]) assert.equal((await refused(jwt)).code, 'token.expired');
  });

  it('ends an open event stream when its JWT expires', async () => {
    await start();
    const headers = { authorization: `Bearer ${await provider.jwt(['__ok_superuser'])}` };
    const stream = await fetch(`${server.url}/api/v1/events?after=0`, { headers });
    assert.equal(stream.status, 200);
    ahead = 300_000;
    await server.put('layers/late', {});
    assert.doesNotMatch(await stream.text(), /"late"/);
  });

  it('follows a rotation of keys at once, but not once for each unknown key', async () => {
    await start();
    const old = await provider.jwt([]);
    await whoami(old);
    await provider.rotate();
    await whoami(provider.jwt([]));
    const before = provider.keyRequests;
    await Promise.all(Array.from({ length: 20 }, () => refused(old)));
    assert.ok(provider.keyRequests - before <= 5);
  });

  it('answers 503 while the provider is down, serves tokens, and recovers', async () => {
    provider.isDown = true;
    await start();
    await refused(provider.jwt([]), 503);
    provider.isDown = false;
    await setTimeout(550);
    await whoami(provider.jwt([]));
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
