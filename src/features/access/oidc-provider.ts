import { setTimeout } from 'node:timers/promises';
import { type JWTPayload, type JWTVerifyGetKey, createRemoteJWKSet, errors, jwtVerify } from 'jose';
import { isAdminName } from '../../domain/access/names.js';
import { isList, isRecord } from '../../domain/json.js';
import { Refusal } from '../../domain/refusal.js';
import type { Logger } from '../../platform/logger.js';
import { discoveryUrl } from '../../platform/oidc-discovery.js';
import type { Settings } from '../../platform/settings.js';
import { requireAccessToken, requireAudience } from './access-token.js';
import { type Identity, invalidToken } from './credential.js';

// Neither `none` nor a shared secret, as which a public key could be passed off.
const algorithms = ['RS', 'PS', 'ES']
  .flatMap((family) => [256, 384, 512].map((bits) => `${family}${bits}`))
  .concat('EdDSA', 'Ed25519');
/** @limit Access | Waiting for the provider | {s} a request */
const timeoutMs = 5000;
/** The least time between two requests to the provider, however many tokens ask for one. */
const pauseMs = 500;
/** @limit Access | Trust in a key that the provider has withdrawn | {min} */
const keysKeptMs = 5 * 60_000;
/** @limit Access | Clock skew allowed for `nbf` | {} s, and none for `exp` */
const skewSeconds = 30;

/** Checks the JWTs of one OpenID Connect provider, which is first asked when one arrives. */
export class OidcProvider {
  private discovered?: Promise<{ issuer: string; keys: JWTVerifyGetKey }>;
  private outage?: { readonly refusal: Refusal; readonly until: number };

  constructor(
    private readonly issuer: string,
    private readonly settings: Settings,
    private readonly logger: Logger,
  ) {}

  async identify(jwt: string, now: number): Promise<Identity> {
    const claims = await this.verify(jwt, now);
    const name = [claimAt(claims, this.settings.oidcNameClaim), claims.sub].find(
      (each): each is string => typeof each === 'string' && each.trim() !== '',
    );
    if (name === undefined) throw invalidToken('The JWT names no user.');
    return {
      name: isAdminName(name) ? `oidc:${name}` : name,
      issuer: claims.iss,
      ...(typeof claims.sub === 'string' && claims.sub !== '' && { subject: claims.sub }),
      roles: this.rolesIn(claims),
      expires: Math.floor(Number(claims.exp) * 1e6),
    };
  }

  private rolesIn(claims: JWTPayload): string[] {
    const { oidcRoleClaim, oidcAudience } = this.settings;
    const roles = claimAt(claims, oidcRoleClaim ?? `resource_access.${oidcAudience}.roles`);
    if (typeof roles === 'string') return roles.split(' ');
    return isList(roles) ? roles.filter((role) => typeof role === 'string') : [];
  }

  private async verify(jwt: string, now: number): Promise<JWTPayload> {
    const provider = () => (this.discovered ??= this.discover());
    try {
      const keyOf: JWTVerifyGetKey = async (...parts) => (await provider()).keys(...parts);
      const { payload, protectedHeader } = await jwtVerify(jwt, keyOf, {
        algorithms,
        requiredClaims: ['exp'],
        currentDate: new Date(now / 1000),
        // For "nbf". The credential holds the token to its "exp" exactly.
        clockTolerance: skewSeconds,
      });
      if (payload.iss !== (await provider()).issuer)
        throw invalidToken('The JWT comes from another issuer.');
      requireAccessToken(protectedHeader, payload);
      requireAudience(payload, this.settings.oidcAudience);
      return payload;
    } catch (error) {
      if (error instanceof Refusal) throw error;
      if (error instanceof errors.JWTExpired)
        throw new Refusal('unauthenticated', 'token.expired', 'The JWT expired. Sign in again.');
      const cause = error instanceof errors.JOSEError ? error.message : 'it is malformed';
      throw invalidToken(`The JWT is refused: ${cause.slice(0, 200)}.`);
    }
  }

  private async discover() {
    try {
      return await this.asking(async () => {
        const signal = AbortSignal.timeout(timeoutMs);
        const response = await fetch(discoveryUrl(this.issuer), { signal });
        if (!response.ok) throw new Error(`Its discovery document answers ${response.status}.`);
        const document: unknown = await response.json();
        const { issuer, jwks_uri: keys } = isRecord(document) ? document : {};
        if (typeof issuer !== 'string' || discoveryUrl(issuer) !== discoveryUrl(this.issuer))
          throw new Error(`It calls itself ${JSON.stringify(issuer)}, and not ${this.issuer}.`);
        return { issuer, keys: this.keysAt(new URL(String(keys))) };
      });
    } catch (error) {
      this.discovered = undefined;
      throw error;
    }
  }

  private keysAt(url: URL): JWTVerifyGetKey {
    const keys = createRemoteJWKSet(url, {
      timeoutDuration: timeoutMs,
      cooldownDuration: pauseMs,
      cacheMaxAge: keysKeptMs,
    });
    return async (...parts) => {
      const wasCoolingDown = keys.coolingDown;
      if (!keys.fresh) await this.asking(() => keys.reload());
      try {
        return await keys(...parts);
      } catch (error) {
        if (!isFaultOfToken(error)) throw this.noteOutage(error);
        if (!wasCoolingDown) throw error;
      }
      // The key may have been published since the last look, a moment ago.
      await setTimeout(pauseMs + 10);
      return this.asking(() => keys(...parts));
    };
  }

  private async asking<T>(ask: () => Promise<T>): Promise<T> {
    if (this.outage && performance.now() < this.outage.until) throw this.outage.refusal;
    return ask().catch((error: unknown) => {
      throw isFaultOfToken(error) ? error : this.noteOutage(error);
    });
  }

  private noteOutage(err: unknown): Refusal {
    this.logger.warn({ err }, 'Could not get the keys of the OpenID Connect provider');
    const detail =
      "The identity provider gave no keys to check the JWT with. The server's log has the cause.";
    const refusal = new Refusal('unavailable', 'oidc.unreachable', detail);
    this.outage = { refusal, until: performance.now() + pauseMs };
    return refusal;
  }
}

const isFaultOfToken = (error: unknown) =>
  error instanceof errors.JWKSNoMatchingKey || error instanceof errors.JWKSMultipleMatchingKeys;

/** Follows a dotted path, whose parts may hold dots themselves, as a URL does. */
function claimAt(claims: unknown, path: string): unknown {
  if (!isRecord(claims)) return undefined;
  if (Object.hasOwn(claims, path)) return claims[path];
  return Object.keys(claims)
    .filter((key) => path.startsWith(`${key}.`))
    .map((key) => claimAt(claims[key], path.slice(key.length + 1)))
    .find((found) => found !== undefined);
}
