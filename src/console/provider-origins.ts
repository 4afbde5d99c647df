import { Injectable } from '@nestjs/common';
import { isRecord } from '../domain/json.js';
import { discoveryUrl } from '../platform/oidc-discovery.js';
import { Settings } from '../platform/settings.js';

/** A provider that is down must not keep those with a token from the page. */
const timeoutMs = 2000;
const keptMs = 5 * 60_000;
const retryMs = 5000;

/** The origins that the page has to call to sign in. Some providers issue tokens at a second one. */
@Injectable()
export class ProviderOrigins {
  private known?: { readonly origins: Promise<readonly string[]>; until: number };
  private endpoints: readonly unknown[] = [];

  constructor(private readonly settings: Settings) {}

  async all(): Promise<readonly string[]> {
    const { oidcIssuer } = this.settings;
    if (!oidcIssuer) return [];
    if (!this.known || performance.now() > this.known.until)
      this.known = { origins: this.discover(oidcIssuer), until: performance.now() + keptMs };
    return this.known.origins;
  }

  private async discover(issuer: string): Promise<readonly string[]> {
    const document: unknown = await fetch(discoveryUrl(issuer), {
      signal: AbortSignal.timeout(timeoutMs),
    })
      .then((response) => (response.ok ? response.json() : undefined))
      .catch(() => undefined);
    if (isRecord(document))
      this.endpoints = [document.token_endpoint, document.revocation_endpoint];
    else if (this.known) this.known.until = performance.now() + retryMs;
    return [...new Set([issuer, ...this.endpoints].flatMap(originOf))];
  }
}

function originOf(url: unknown): string[] {
  const origin = typeof url === 'string' && URL.canParse(url) ? new URL(url).origin : '';
  // A URL's host may hold a * or a semicolon, which mean something else in a content policy.
  return /^https?:\/\/[\w.:[\]-]+$/.test(origin) ? [origin] : [];
}
