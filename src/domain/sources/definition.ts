import { type Definitions, coreLayers } from '../definitions/definitions.js';
import type { SourceDefinition } from '../definitions/types.js';
import { requireAttributeName } from '../ids.js';
import { badRequest, quote, refuse } from '../refusal.js';
import { parseRemovalLimit } from '../writes/mass-removal.js';

const secondsOf: Readonly<Record<string, number>> = { s: 1, m: 60, h: 3600, d: 86_400, w: 604_800 };

/** Microseconds. */
export function parseDuration(text: string, path = ''): number {
  const [, count = '0', unit = 's'] = /^(\d{1,6}) ?([smhdw])$/.exec(text.trim()) ?? [];
  if (Number(count) > 0) return Number(count) * (secondsOf[unit] as number) * 1e6;
  throw badRequest(path, `${quote(text)} is no duration. Give one like 30s, 15m, 12h, 7d or 2w.`);
}

export function checkSource(source: SourceDefinition, id: string, definitions: Definitions): void {
  const { layer, identity = [], maxRemoved, staleAfter, expireAfter } = source;
  if (coreLayers.has(layer)) {
    const message = `The layer ${quote(layer)} belongs to the core. Choose another.`;
    throw refuse('invalid', 'layer.read-only', 'layer', message);
  }
  for (const [other, { layer: taken }] of definitions.all('source')) {
    if (other === id || taken !== layer) continue;
    const message = `The source ${quote(other)} owns the layer ${quote(layer)}, and each would remove the other's CIs. Choose another.`;
    throw refuse('conflict', 'source.layer-taken', 'layer', message);
  }
  identity.forEach((name, index) => requireAttributeName(name, `identity[${index}]`));
  if (maxRemoved !== undefined) parseRemovalLimit(maxRemoved);
  if (staleAfter !== undefined) parseDuration(staleAfter, 'staleAfter');
  if (expireAfter !== undefined) parseDuration(expireAfter, 'expireAfter');
}
