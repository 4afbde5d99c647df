import { refuse } from './refusal.js';

/** The model's limits. docs/limits.md lists them with those of the other parts. */
export const limits = {
  idLength: 128,
  attributeNameLength: 512,
  messageLength: 4096,
  valueLength: 4 * 1024 * 1024,
  arrayItems: 100_000,
  layersInSet: 64,
  definitionsOfKind: 10_000,
  webhooks: 500,
  traitFields: 2000,
  attributeConstraints: 64,
  traitAncestry: 64,
  traitHints: 16,
  generatorsInLayer: 200,
  generatorChain: 200,
  templateLength: 50_000,
  patternLength: 1000,
  patternSteps: 20_000,
  filterLength: 32 * 1024,
  filterDepth: 32,
  filterTerms: 500,
  sortKeys: 16,
  pageItems: 10_000,
  expandedEntities: 500_000,
  expandedLength: 64 * 1024 * 1024,
  expandDepth: 4,
  expandedTraits: 10_000,
  eventsInChangeset: 10_000_000,
  warnings: 1000,
  dryRunEvents: 100_000,
  // A Map ends at 2^24 entries, and CIIDs are looked up in one.
  cis: 16_000_000,
} as const;

export function requireWithin(count: number, max: number, what: string, path = ''): void {
  if (count <= max) return;
  const message = `Too many ${what}: ${count.toLocaleString('en')}, and the limit is ${max.toLocaleString('en')}.`;
  throw refuse('too-large', 'limit.exceeded', path, message);
}
