import type { Link } from '../snapshot/snapshot.js';
import type { Value } from '../values/value.js';
import type { Warning } from '../writes/draft.js';
import type { CiEntries } from '../writes/replace-layer.js';

/** The values of each handling field. omnikeeper numbers them in this order, and the first is the default. */
export const handlings = {
  sameTempIDHandling: ['DropAndWarn', 'Drop'],
  sameTargetCIHandling: ['Error', 'Drop', 'DropAndWarn', 'Evade', 'EvadeAndWarn', 'Merge'],
  noFoundTargetCIHandling: ['CreateNew', 'CreateNewAndWarn', 'DropAndWarn', 'Drop'],
  duplicateRelationHandling: ['DropAndWarn', 'Drop', 'Error'],
} as const;

export type Handling<K extends keyof typeof handlings> = (typeof handlings)[K][number];

export const ingestLimits = {
  /** @limit Raw ingest | Candidates */
  candidates: 2_000_000,
  /** @limit Raw ingest | Relations */
  relations: 5_000_000,
  /** @limit Raw ingest | Attributes of a candidate */
  attributesOfCandidate: 10_000,
  /** @limit Raw ingest | `tempID` | {} characters */
  tempIdLength: 1024,
  /** @limit Raw ingest | Id methods of a candidate */
  methodsOfCandidate: 64,
  /** @limit Raw ingest | Attributes in one id method */
  namesInMethod: 32,
  /**
   * Each costs a pass over all CIs.
   * @limit Raw ingest | Different sets of identifying attributes in a document
   */
  nameSets: 1000,
} as const;

/** How a candidate finds its CI. */
export type IdMethod =
  | { readonly by: 'data' | 'existence'; readonly names: readonly string[] }
  | {
      readonly by: 'attribute';
      readonly name: string;
      readonly value: Value | undefined;
      readonly ignoresCase: boolean;
    }
  | {
      readonly by: 'relation';
      readonly tempId: string;
      readonly predicate: string;
      /** Seen from the CI that is sought. */
      readonly isOutgoing: boolean;
    }
  | { readonly by: 'tempId'; readonly tempId: string }
  | { readonly by: 'union' | 'intersection'; readonly inner: readonly IdMethod[] };

export interface Candidate extends CiEntries {
  readonly tempId: string;
  readonly method: IdMethod;
  readonly onSameTempId: Handling<'sameTempIDHandling'>;
  readonly onSameTarget: Handling<'sameTargetCIHandling'>;
  readonly onNoTarget: Handling<'noFoundTargetCIHandling'>;
}

/** A relation between two temporary ids. */
export interface CandidateRelation {
  readonly from: string;
  readonly predicate: string;
  readonly to: string;
  readonly link: Link;
  readonly onDuplicate: Handling<'duplicateRelationHandling'>;
}

/** A checked ingest document. Every entry keeps the index that it has in the request. */
export interface IngestDocument {
  readonly cis: readonly Candidate[];
  readonly relations: readonly CandidateRelation[];
  /** Of what it held in vain. */
  readonly warnings: readonly Warning[];
}
