import type { JWTHeaderParameters, JWTPayload } from 'jose';
import { Refusal, quote } from '../../domain/refusal.js';

const refused = (detail: string) => new Refusal('unauthenticated', 'token.invalid', detail);

/** By the `typ` of a header or of Keycloak's claims, or by Cognito's `token_use`. */
const otherKinds = new Map([
  ['id', 'an ID token'],
  ['id_token', 'an ID token'],
  ['logout', 'a logout token'],
  ['secevent', 'a security event token'],
  ['refresh', 'a refresh token'],
  ['offline', 'a refresh token'],
]);
const accessTypes = ['at', 'bearer', 'access'];
const accessClaims = ['scope', 'scp', 'client_id'];
const idClaims = ['nonce', 'at_hash', 'c_hash', 's_hash'];

/** A provider signs all its tokens with the same keys, but only an access token is meant for an API. */
export function requireAccessToken(header: JWTHeaderParameters, claims: JWTPayload): void {
  const kind = otherKindOf(header, claims);
  if (kind) throw refused(`The JWT is ${kind}. Send the access token instead.`);
}

function otherKindOf(header: JWTHeaderParameters, claims: JWTPayload): string | undefined {
  const types = [header.typ, claims.typ, claims.token_use]
    .filter((type) => typeof type === 'string')
    .map((type) => type.toLowerCase().replace(/^application\/|\+jwt$/g, ''));
  const has = (claim: string) => claims[claim] !== undefined;
  const declared = types.find((type) => otherKinds.has(type));
  if (declared) return otherKinds.get(declared);
  // Some providers copy the nonce into their access tokens.
  if (types.some((type) => accessTypes.includes(type)) || accessClaims.some(has)) return undefined;
  if (has('events')) return otherKinds.get('logout');
  return idClaims.some(has) ? otherKinds.get('id') : undefined;
}

/** Call it once the signature holds, since the refusal repeats what the token says. */
export function requireAudience({ aud }: JWTPayload, wanted: string): void {
  const found = [aud].flat().filter((each) => typeof each === 'string');
  if (found.includes(wanted)) return;
  const listed = found.slice(0, 10).map((each) => quote(each));
  const has = found.length > 0 ? `is for the audience ${listed.join(', ')}` : 'names no audience';
  throw refused(
    `The JWT ${has}, and this server takes only ${quote(wanted)}. ` +
      `Have the provider add ${quote(wanted)} to the "aud" of its access tokens (in Keycloak, with an Audience mapper in the client's scope), ` +
      'or start Strata with the --oidc-audience that the provider uses for it.',
  );
}
