import { refuse } from './refusal.js';

/** The model's limits. */
export const limits = {
  /** @limit Data | An id | {} characters */
  idLength: 128,
  /** @limit Data | An attribute name | {} characters */
  attributeNameLength: 512,
  /** @limit Data | A changeset's message | {} characters */
  messageLength: 4096,
  /** @limit Data | A value, with all its elements | {} characters */
  valueLength: 4 * 1024 * 1024,
  /** @limit Data | Elements of an array */
  arrayItems: 100_000,
  /** @limit Reads | Layers in a layerset, also the default one */
  layersInSet: 64,
  /** @limit Definitions | Definitions of one kind */
  definitionsOfKind: 10_000,
  /** @limit Definitions | The parameters of a saved view | {} characters */
  viewParameters: 65_536,
  /** @limit Subscriptions | Webhooks */
  webhooks: 500,
  /** @limit Definitions | Attributes and relations of a trait */
  traitFields: 2000,
  /** @limit Definitions | Constraints of an attribute */
  attributeConstraints: 64,
  /** @limit Definitions | Ancestors of a trait */
  traitAncestry: 64,
  /** @limit Definitions | Trait hints of a relation */
  traitHints: 16,
  /** @limit Definitions | Generators of a layer */
  generatorsInLayer: 200,
  /** @limit Definitions | Generators in one chain */
  generatorChain: 200,
  /** @limit Transformers | A template | {} characters */
  templateLength: 50_000,
  /** @limit Definitions | A pattern | {} characters */
  patternLength: 1000,
  /** @limit Definitions | A pattern, once compiled | {} instructions */
  patternSteps: 20_000,
  /** @limit Reads | A filter | {} characters */
  filterLength: 32 * 1024,
  /** @limit Reads | Nesting in a filter | {} levels */
  filterDepth: 32,
  /** @limit Reads | Terms in a filter, also in GraphQL, and words in a search */
  filterTerms: 500,
  /** @limit Reads | Sort keys */
  sortKeys: 16,
  /** @limit Reads | Pairs of an entity and a CI that a path of relations leads to */
  pathEnds: 16_000_000,
  /** @limit Reads | Fields in `groupBy`, and in each measure of a summary */
  summaryFields: 16,
  /** @limit Reads | Groups in a summary */
  groups: 100_000,
  /** @limit Reads | Points in a trend */
  trendPoints: 10_000,
  /** @limit Reads | Groups at all points of one answer to a trend */
  trendGroups: 1_000_000,
  /** @limit Reads | Spans, on all pages together */
  spans: 1_000_000,
  /** @limit Reads | Items on a page | {}. NDJSON has no limit. */
  pageItems: 10_000,
  /** @limit Reads | Entities in one expanded item */
  expandedEntities: 500_000,
  /** @limit Reads | One expanded item | About {} characters */
  expandedLength: 64 * 1024 * 1024,
  /** @limit Reads | One path in `expand` | {} levels */
  expandDepth: 4,
  /** @limit Reads | Hinted traits that `expand` passes through in all */
  expandedTraits: 10_000,
  /** @limit Data | Events in a changeset */
  eventsInChangeset: 10_000_000,
  /** @limit Requests | Warnings listed in an answer */
  warnings: 1000,
  /** @limit Data | Events that a dry run lists */
  dryRunEvents: 100_000,
  // A Map ends at 2^24 entries, and CIIDs are looked up in one.
  /** @limit Data | CIs in a store | {}, if memory holds them */
  cis: 16_000_000,
  // Positions and the codes of values are 32-bit numbers.
  /** @limit Data | Changesets in the log */
  changesets: 2_000_000_000,
  /** @limit Data | Values that an attribute name has ever had, not counting small integers and those that repeat often */
  valuesOfName: 2_000_000_000,
} as const;

export function requireWithin(count: number, max: number, what: string, path = ''): void {
  if (count <= max) return;
  const message = `Too many ${what}: ${count.toLocaleString('en')}, and the limit is ${max.toLocaleString('en')}.`;
  throw refuse('too-large', 'limit.exceeded', path, message);
}
