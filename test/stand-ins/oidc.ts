import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { SignJWT, exportJWK, generateKeyPair } from 'jose';

/** An OpenID Connect provider on loopback: a discovery document, its keys, and JWTs on request. */
export class OidcStandIn {
  issuer;
  isDown = false;
  keyRequests = 0;
  key;
  private rotations = 0;
  private readonly server = createServer(({ url }, response) => {
    if (this.isDown) return response.writeHead(502).end();
    if (url.endsWith('/certs')) this.keyRequests++;
    const body = url.endsWith('/certs')
      ? { keys: [this.key.jwk] }
      : { issuer: this.issuer, jwks_uri: `${this.issuer}/certs` };
    response.setHeader('content-type', 'application/json').end(JSON.stringify(body));
  });

  static async start() {
    const provider = new OidcStandIn();
    await provider.rotate('RS256');
    await once(provider.server.listen(0, '127.0.0.1'), 'listening');
    const { port } = provider.server.address() as AddressInfo;
    provider.issuer = `http://127.0.0.1:${port}/realms/it`;
    return provider;
  }

  /** Publishes a new key in place of the old one. */
  async rotate(alg = 'ES256') {
    const { privateKey, publicKey } = await generateKeyPair(alg);
    const kid = `key-${++this.rotations}`;
    this.key = { privateKey, alg, kid, jwk: { ...(await exportJWK(publicKey)), alg, kid } };
  }

  /** Keycloak's layout. */
  claims(roles, others = {}) {
    return {
      iss: this.issuer,
      aud: ['strata', 'account'],
      sub: '6f1d0c52-0a55-4a0e-8a52-5d1f2f7c9b11',
      preferred_username: 'operator',
      exp: Math.floor(Date.now() / 1000) + 300,
      resource_access: { strata: { roles } },
      ...others,
    };
  }

  jwt(roles, others?, { privateKey, alg, kid } = this.key) {
    return new SignJWT(this.claims(roles, others))
      .setProtectedHeader({ alg, kid })
      .sign(privateKey);
  }

  close() {
    this.server.close().closeAllConnections();
  }
}
