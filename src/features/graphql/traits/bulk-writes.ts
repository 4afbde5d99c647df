import { randomUUID } from 'node:crypto';
import type { TraitAttribute, TraitRelation } from '../../../domain/definitions/types.js';
import { itemTexts } from '../../../domain/entities/data-ids.js';
import { type EntityInput, unknownIdentifier } from '../../../domain/entities/input.js';
import { checkPruning } from '../../../domain/entities/pruning.js';
import type { EntityWriter } from '../../../domain/entities/writer.js';
import type { Filter } from '../../../domain/filters/filter.js';
import { requireCiid } from '../../../domain/ids.js';
import { Refusal, quote } from '../../../domain/refusal.js';
import { select } from '../../../domain/scan/planner.js';
import { type Row, requireRow } from '../../../domain/snapshot/snapshot.js';
import type { Value } from '../../../domain/values/value.js';
import { type Work, forEach } from '../../../domain/work.js';
import { removalLimitOf } from '../../../domain/writes/mass-removal.js';
import { distinctCiids, invalid, itemsIn } from '../arguments.js';
import { pendingChangeset } from '../history/latest.js';
import type { Maybe } from '../session.js';
import { asPutBack } from './attribute-values.js';
import { type FilterInput, readFilter } from './filters.js';
import { type EntityFields, noInput, readPatch, removingTheRest } from './inputs.js';
import type { TraitWrite } from './trait-write.js';

// None of these checks that a CI has the trait afterwards. An attribute or a relation that has no
// field in the schema cannot be named, so leaving it out does not remove it.

type List<T> = readonly Maybe<T>[];

/** `BulkReplaceTraitEntityReturnType` */
function* finish({ session, writer }: TraitWrite): Work<object> {
  const before = session.draft.emitted;
  yield* writer.finish();
  return {
    success: true,
    isNoOp: session.draft.emitted === before,
    changeset: () => pendingChangeset(session, writer.layer, writer.lens.layers),
  };
}

/** Lowest CIID first. */
function* scopeOf({ lens, entities }: EntityWriter, filter?: Filter): Work<readonly Row[]> {
  return (yield* select(lens, { trait: entities.trait.id, filter }, [], { limit: Infinity })).rows;
}

export function* replaceByCiid(
  write: TraitWrite,
  args: { input: List<{ ciid: string; attributes: EntityFields }>; maxRemoved?: Maybe<string> },
): Work<object> {
  const { exposed, writer } = write;
  const listed = new Set<string>();
  yield* forEach(itemsIn(args.input, 'input'), (item, index) => {
    const path = `input[${index}]`;
    const ciid = requireCiid(item.ciid, `${path}.ciid`);
    if (listed.has(ciid)) throw invalid(path, `The CI ${ciid} is listed twice.`);
    listed.add(ciid);
    const input = write.prepare(ciid, readPatch(exposed, item.attributes, `${path}.attributes`));
    writer.writeUnchecked(ciid, removingTheRest(input, exposed.attributes.values()), 'patch', path);
  });
  const removal = removingTheRest(noInput, exposed.trait.attributes);
  const pruned = new Set<string>();
  yield* forEach(yield* scopeOf(writer), (row) => {
    const ciid = writer.lens.snapshot.ciidOf(row);
    if (!listed.has(ciid)) pruned.add(ciid);
  });
  yield* checkPruning(writer, pruned, removalLimitOf(args.maxRemoved));
  yield* forEach(pruned, (ciid) => writer.writeUnchecked(ciid, removal, 'patch'));
  return yield* finish(write);
}

interface ByFilterArguments {
  readonly filter?: Maybe<FilterInput>;
  readonly input: List<EntityFields>;
  readonly idAttributes: List<string>;
  readonly idRelations?: Maybe<List<string>>;
  readonly maxRemoved?: Maybe<string>;
}

export function* replaceByFilter(write: TraitWrite, args: ByFilterArguments): Work<object> {
  const { exposed, writer } = write;
  const identity = new Identity(writer, args);
  const unmatched = new Set<string>();
  const byKey = new Map<string, string>();
  yield* forEach(yield* scopeOf(writer, readFilter(exposed, args.filter)), (row) => {
    const [key, ciid] = [identity.ofEntity(row), writer.lens.snapshot.ciidOf(row)];
    unmatched.add(ciid);
    if (!byKey.has(key)) byKey.set(key, ciid);
  });
  const firstWith = new Map<string, string>();
  yield* forEach(itemsIn(args.input, 'input'), (item, index) => {
    const path = `input[${index}]`;
    const input = readPatch(exposed, item, path);
    const key = identity.ofInput(input, path);
    if (firstWith.has(key)) {
      const detail = `${firstWith.get(key)} and ${path} have the same id attributes and id relations. Leave one out.`;
      throw new Refusal('invalid', 'entity.repeated', detail);
    }
    firstWith.set(key, path);
    const ciid = byKey.get(key) ?? randomUUID();
    unmatched.delete(ciid);
    const whole = removingTheRest(input, exposed.attributes.values(), exposed.relations.values());
    writer.writeUnchecked(ciid, write.prepare(ciid, whole), 'patch', path);
  });
  yield* checkPruning(writer, unmatched, removalLimitOf(args.maxRemoved));
  yield* forEach(unmatched, (ciid) => writer.remove(ciid));
  return yield* finish(write);
}

/** What a row of the input and an entity must share to be the same, as a text. */
class Identity {
  private readonly attributes: readonly TraitAttribute[];
  private readonly relations: readonly TraitRelation[];

  constructor(
    private readonly writer: EntityWriter,
    { idAttributes, idRelations }: ByFilterArguments,
  ) {
    const { trait } = writer.entities;
    const among = <T extends { identifier: string }>(
      members: readonly T[],
      identifiers: readonly string[],
    ) =>
      [...new Set(identifiers)].map((identifier) => {
        const member = members.find((each) => each.identifier === identifier);
        if (member) return member;
        throw unknownIdentifier(trait, identifier, 'malformed', members);
      });
    this.attributes = among(trait.attributes, itemsIn(idAttributes, 'idAttributes'));
    this.relations = among(trait.relations, itemsIn(idRelations, 'idRelations'));
    if (this.attributes.length === 0) throw invalid('idAttributes', 'Name at least one attribute.');
  }

  ofEntity(row: Row): string {
    const { entities, lens } = this.writer;
    return this.keyOf(
      this.attributes.map((attribute) => {
        const value = entities.reader(attribute)(row);
        return value === undefined ? undefined : asPutBack(attribute, value);
      }),
      this.relations.map((relation) =>
        entities.related(row, relation).map((other) => lens.snapshot.ciidOf(other)),
      ),
    );
  }

  ofInput({ attributes, relations }: EntityInput, path: string): string {
    const lacks = ({ identifier }: { identifier: string }): never => {
      throw invalid(path, `It lacks ${quote(identifier)}, by which rows are matched.`);
    };
    return this.keyOf(
      this.attributes.map((attribute) => attributes.get(attribute) ?? lacks(attribute)),
      this.relations.map((relation) => relations.get(relation)?.toSorted() ?? lacks(relation)),
    );
  }

  private keyOf(values: readonly (Value | undefined)[], targets: readonly string[][]): string {
    const texts = values.map((value, at) =>
      value === undefined ? null : itemTexts(this.attributes[at], value),
    );
    return JSON.stringify([texts, targets]);
  }
}

export interface RelationsArguments {
  readonly input: List<{ baseCIID: string; relatedCIIDs: string[] }>;
  readonly relevantCIIDs: List<string>;
}

export function* replaceRelations(
  write: TraitWrite,
  relation: TraitRelation,
  args: RelationsArguments,
): Work<object> {
  const { session, writer } = write;
  const relevant = new Set(itemsIn(args.relevantCIIDs, 'relevantCIIDs'));
  const listed = new Set<string>();
  yield* forEach(itemsIn(args.input, 'input'), ({ baseCIID, relatedCIIDs }, index) => {
    const path = `input[${index}]`;
    const ci = requireCiid(baseCIID, `${path}.baseCIID`);
    const others = distinctCiids(relatedCIIDs, `${path}.relatedCIIDs`);
    if (listed.has(ci)) throw invalid(path, `The CI ${ci} is listed twice.`);
    listed.add(ci);
    if (!relevant.has(ci)) {
      const message = `The CI ${ci} is not among relevantCIIDs, so its relations stay as they are.`;
      return session.draft.warn({ code: 'relation.not-relevant', message, ci });
    }
    if (others.length > 0) requireRow(writer.lens.snapshot, ci);
    writer.editRelation(ci, relation, 'set', others, `${path}.relatedCIIDs`);
  });
  yield* forEach(relevant, (ciid) => {
    if (!listed.has(ciid)) writer.editRelation(ciid, relation, 'set', []);
  });
  return yield* finish(write);
}
