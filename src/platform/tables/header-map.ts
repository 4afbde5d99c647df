import { badOption } from './options.js';

/** A quoted header, or all up to the colon. The name may be a related column such as `>site:slug`. */
const entry = /(?:"((?:[^"]|"")*)"|(.+?))\s*:\s*([<>][a-z0-9_.]+:[^,]*|[^,:]*)(?:,|$)/sy;

/** Reads `IP Address:ip,Notes:`. A header may be listed twice, and an empty name skips it. */
export function mapOption(given: readonly string[] = []): [header: string, name: string][] {
  // The list was split at every comma, though a header may hold one.
  const text = given.join();
  const entries: [string, string][] = [];
  if (text.length > 16_384) throw badOption('map', text, 'at most 16,384 characters');
  for (entry.lastIndex = 0; entry.lastIndex < text.length;) {
    const rest = text.slice(entry.lastIndex);
    const [, quoted, bare, name] = entry.exec(text) ?? [];
    if (name === undefined) throw badOption('map', rest, 'like "IP Address:ip,Notes:"');
    entries.push([quoted?.replaceAll('""', '"') ?? bare ?? '', name.trim()]);
  }
  return entries;
}

export const mapEntry = (header: string, name: string): string =>
  `${/[",:]/.test(header) ? `"${header.replaceAll('"', '""')}"` : header}:${name}`;
