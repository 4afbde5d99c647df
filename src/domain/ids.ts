import { createHash } from 'node:crypto';
import { limits } from './limits.js';
import { type Refusal, quote, refuse } from './refusal.js';

export const configLayer = '__okconfig';
export const nameAttribute = '__name';

const uuid = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

export interface IdRule {
  readonly pattern: RegExp;
  readonly characters: string;
}

export const plainId: IdRule = { pattern: /^[a-z0-9_]+$/, characters: 'a-z, 0-9 and _' };
export const dottedId: IdRule = { pattern: /^[a-z0-9_.]+$/, characters: 'a-z, 0-9, _ and .' };
export const localeId: IdRule = { pattern: /^[\w-]+$/, characters: 'letters, digits, _ and -' };
export const freeId: IdRule = { pattern: /^\P{Cc}+$/u, characters: 'printable characters' };

const malformed = (path: string, message: string): Refusal =>
  refuse('malformed', 'id.malformed', path, message);

const shown = (given: unknown) => (typeof given === 'string' ? quote(given) : 'This');

/** The CIID in lower case, or undefined if the text is no UUID. */
export function asCiid(text: string): string | undefined {
  if (uuid.test(text)) return text;
  const lower = text.toLowerCase();
  return uuid.test(lower) ? lower : undefined;
}

/**
 * The same where nothing but a CIID can be meant, so that .NET's other forms count too: without
 * hyphens, or in braces or parentheses. In a search, 32 digits may well be a checksum.
 */
export function parseCiid(text: string): string | undefined {
  const ciid = asCiid(text);
  if (ciid) return ciid;
  const bare = /^(\{.{36}\}|\(.{36}\))$/.test(text) ? text.slice(1, -1) : text;
  return asCiid(
    bare.length === 32 ? bare.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-') : bare,
  );
}

export function requireCiid(given: unknown, path = ''): string {
  const ciid = typeof given === 'string' ? parseCiid(given) : undefined;
  if (ciid) return ciid;
  const example = '3f2b8c1e-7a4d-4e0b-9c55-0d1f6a2b7e90';
  throw malformed(path, `${shown(given)} is not a CIID. Give a UUID, like ${example}.`);
}

export function requireId(given: unknown, rule: IdRule, what: string, path = ''): string {
  if (typeof given === 'string' && given.length <= limits.idLength && rule.pattern.test(given)) {
    return given;
  }
  const advice = `Use 1 to ${limits.idLength} of ${rule.characters}.`;
  throw malformed(path, `${shown(given)} is not a valid ${what} id. ${advice}`);
}

export const requirePredicate = (given: unknown, path = ''): string =>
  requireId(given, dottedId, 'predicate', path);

export function requireAttributeName(given: unknown, path = ''): string {
  const max = limits.attributeNameLength;
  if (typeof given === 'string' && given !== '' && given.length <= max) return given;
  throw malformed(path, `An attribute name is a text of 1 to ${max} characters.`);
}

/** A UUID that follows from its parts, so that every node and every replay derives the same. */
export function derivedId(...parts: readonly string[]): string {
  const hex = createHash('sha256').update(JSON.stringify(parts)).digest('hex');
  return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-8$3-a$4-$5');
}

export const compareIds = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0);
