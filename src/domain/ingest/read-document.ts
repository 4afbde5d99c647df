import { requirePredicate } from '../ids.js';
import { requireWithin } from '../limits.js';
import { Violations, quote, refuse } from '../refusal.js';
import { nearest } from '../suggest.js';
import type { Ignore } from '../values/omnikeeper.js';
import { type Entry, MASK } from '../values/value.js';
import { type Work, forEach } from '../work.js';
import type { CiEntries } from '../writes/replace-layer.js';
import {
  type Candidate,
  type CandidateRelation,
  type IngestDocument,
  ingestLimits,
} from './document.js';
import {
  below,
  malformed,
  requireFields,
  requireFlag,
  requireHandling,
  requireList,
  requireTempId,
} from './fields.js';
import { Ignored } from './ignored.js';
import { MethodReader, readAttribute } from './read-method.js';

const candidateFields = [
  'tempID',
  'idMethod',
  'attributes',
  'sameTempIDHandling',
  'sameTargetCIHandling',
  'noFoundTargetCIHandling',
];
const relationFields = ['from', 'predicate', 'to', 'duplicateRelationHandling', 'mask'];

/** Gives the entries of one of the document's lists in parts, for a parser that holds them back. */
export type PartsOf = (list: readonly unknown[]) => Iterable<readonly unknown[]>;

/** Checks a whole document, and lists all its malformed entries. */
export function* readIngestDocument(
  given: unknown,
  partsOf: PartsOf = (list) => [list],
): Work<IngestDocument> {
  const violations = new Violations();
  const ignored = new Ignored();
  function* readAll<T>(field: 'cis' | 'relations', list: unknown, read: (entry: unknown) => T) {
    const max = field === 'cis' ? ingestLimits.candidates : ingestLimits.relations;
    const entries: T[] = [];
    let count = 0;
    ignored.list = field;
    for (const part of partsOf(requireList(list, field, max))) {
      requireWithin(count + part.length, max, 'entries', field);
      yield* forEach(part, (entry, index) => {
        ignored.index = count + index;
        try {
          entries.push(read(entry));
        } catch (error) {
          violations.absorb(`${field}[${count + index}]`, error);
        }
      });
      count += part.length;
      yield;
    }
    return entries;
  }

  const fields = requireFields(given, ['cis', 'relations'], 'An ingest document', ignored.note);
  // To ignore a misspelt list would remove every relation from the layer.
  const misspelt = fields.relations
    ? undefined
    : Object.keys(fields).find((field) => field !== 'relations' && nearest(field, ['relations']));
  if (misspelt)
    throw malformed(misspelt, `${quote(misspelt)} is not a field here. Did you mean "relations"?`);
  const reader = new CandidateReader(ignored.note);
  const cis = yield* readAll('cis', fields.cis, (entry) => reader.read(entry));
  const relations = yield* readAll('relations', fields.relations ?? [], (entry) =>
    readRelation(entry, ignored.note),
  );
  violations.refuseIfAny();
  return { cis, relations, warnings: ignored.warnings };
}

class CandidateReader {
  private readonly methods: MethodReader;
  /** Neighbours mostly have the same names, and then share one list and one check of it. */
  private names: readonly string[] = [];

  constructor(private readonly ignore: Ignore) {
    this.methods = new MethodReader(ignore);
  }

  read(given: unknown): Candidate {
    const fields = requireFields(given, candidateFields, 'A candidate', this.ignore);
    const tempId = requireTempId(fields.tempID, 'tempID');
    const attributes = this.attributes(fields.attributes);
    return {
      tempId,
      names: attributes.names,
      entries: attributes.entries,
      method: this.methods.read(fields.idMethod, attributes),
      onSameTempId: requireHandling(fields.sameTempIDHandling, 'sameTempIDHandling'),
      onSameTarget: requireHandling(fields.sameTargetCIHandling, 'sameTargetCIHandling'),
      onNoTarget: requireHandling(fields.noFoundTargetCIHandling, 'noFoundTargetCIHandling'),
    };
  }

  private attributes(given: unknown): CiEntries {
    const list = requireList(given, 'attributes', ingestLimits.attributesOfCandidate);
    const names: string[] = [];
    const entries: Entry[] = [];
    let isAsBefore = true;
    for (let index = 0; index < list.length; index++) {
      try {
        const { name, entry } = readAttribute(list[index], this.ignore);
        if (entry === undefined) continue;
        isAsBefore &&= name === this.names[names.length];
        names.push(name);
        entries.push(entry);
      } catch (error) {
        throw below(`attributes[${index}]`, error);
      }
    }
    if (!isAsBefore || names.length !== this.names.length) this.names = requireDistinct(names);
    return { names: this.names, entries };
  }
}

function requireDistinct(names: readonly string[]): readonly string[] {
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name))
      throw malformed('attributes', `The attribute ${quote(name)} appears twice.`);
    seen.add(name);
  }
  return names;
}

function readRelation(given: unknown, ignore: Ignore): CandidateRelation {
  const fields = requireFields(given, relationFields, 'A relation', ignore);
  const [from, to] = [requireTempId(fields.from, 'from'), requireTempId(fields.to, 'to')];
  if (from === to) {
    throw refuse(
      'invalid',
      'relation.to-itself',
      'to',
      `${quote(to)} cannot be related to itself.`,
    );
  }
  return {
    from,
    predicate: requirePredicate(fields.predicate, 'predicate'),
    to,
    link: requireFlag(fields.mask, 'mask', false) ? MASK : true,
    onDuplicate: requireHandling(fields.duplicateRelationHandling, 'duplicateRelationHandling'),
  };
}
