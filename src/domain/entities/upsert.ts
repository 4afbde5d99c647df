import { type Filter } from '../filters/filter.js';
import { Refusal, Violations, quote } from '../refusal.js';
import { matchingRows } from '../scan/planner.js';
import type { Row } from '../snapshot/snapshot.js';
import type { Value } from '../values/value.js';
import { type Work, forEach } from '../work.js';
import type { RemovalLimit } from '../writes/mass-removal.js';
import { itemTexts } from './data-ids.js';
import { type EntityInput, dataIdIn, parseEntity } from './input.js';
import { checkPruning } from './pruning.js';
import { dataIdTaken, describeDataId } from './uniqueness.js';
import type { EntityWriter } from './writer.js';

/** The CI that a write goes to. */
export interface Placement {
  readonly ciid: string;
  readonly isEntity: boolean;
}

type Place = (dataId: readonly Value[] | undefined) => Placement;

/** The lowest entity with the data ID, else the lowest other CI that carries it, else a new CI. */
export function* placeByDataId(
  { entities, lens }: EntityWriter,
  newCiid: () => string,
): Work<Place> {
  const carriers = entities.trait.dataId.length > 0 ? yield* entities.carriers() : undefined;
  return (dataId) => {
    const rows = (dataId && carriers?.(dataId)) ?? [];
    const entity = rows.find(entities.has);
    const row = entity ?? rows.find((each) => lens.snapshot.status(each) === 'normal');
    return {
      ciid: row === undefined ? newCiid() : lens.snapshot.ciidOf(row),
      isEntity: entity !== undefined,
    };
  };
}

/** The CI for a new entity. Refuses if an entity has its data ID already. */
export function* placeNew(
  writer: EntityWriter,
  input: EntityInput,
  newCiid: () => string,
): Work<string> {
  const { trait } = writer.entities;
  const dataId = dataIdIn(trait, input);
  const { ciid, isEntity } = (yield* placeByDataId(writer, newCiid))(dataId);
  if (dataId && isEntity) throw dataIdTaken(trait, dataId, ciid);
  return ciid;
}

/** The matching entity with the lowest CIID. */
export function* firstMatch(
  { entities, lens }: EntityWriter,
  filter: Filter,
): Work<string | undefined> {
  const rows = yield* matchingRows(lens, { trait: entities.trait.id, filter });
  return rows.length === 0
    ? undefined
    : lens.snapshot.ciidOf(rows.reduce((a, b) => (lens.byCiid(a, b) < 0 ? a : b)));
}

export function requireDataId({ entities: { trait } }: EntityWriter, advice: string): void {
  if (trait.dataId.length > 0) return;
  throw new Refusal(
    'invalid',
    'trait.no-data-id',
    `The trait ${quote(trait.id)} has no attribute marked "id". ${advice}`,
  );
}

export interface BulkWrite {
  readonly items: readonly unknown[];
  /** Removes the entities that the items leave out: all of them, or those that pass `filter`. */
  readonly prune: boolean;
  readonly filter?: Filter;
  readonly maxRemoved?: RemovalLimit;
}

/** Upserts each item by its data ID, and gives their CIIDs in order. */
export function* upsertAll(
  writer: EntityWriter,
  { items, prune, filter, maxRemoved }: BulkWrite,
  newCiid: () => string,
): Work<string[]> {
  if (items.length > 0) requireDataId(writer, 'A bulk write matches entities by it.');
  const {
    entities: { trait },
    lens,
  } = writer;
  const place = yield* placeByDataId(writer, newCiid);
  const violations = new Violations();
  const firstWith = new Map<string, number>();
  const ciids: string[] = [];
  yield* forEach(items, (item, index) =>
    violations.attempt(`[${index}]`, () => {
      const input = parseEntity(trait, item);
      const dataId = dataIdIn(trait, input);
      if (dataId) {
        const key = JSON.stringify(dataId.map((value, at) => itemTexts(trait.dataId[at], value)));
        if (firstWith.has(key)) {
          throw new Refusal(
            'invalid',
            'entity.repeated',
            `Item ${firstWith.get(key)} has ${describeDataId(trait, dataId)} too.`,
          );
        }
        firstWith.set(key, index);
      }
      const { ciid } = place(dataId);
      writer.write(ciid, input, 'replace', `[${index}]`);
      ciids.push(ciid);
    }),
  );
  violations.refuseIfAny();
  if (prune) {
    const listed = new Set(ciids);
    const pruned = new Set<string>();
    yield* forEach<Row>(yield* matchingRows(lens, { trait: trait.id, filter }), (row) => {
      const ciid = lens.snapshot.ciidOf(row);
      if (!listed.has(ciid)) pruned.add(ciid);
    });
    yield* checkPruning(writer, pruned, maxRemoved);
    yield* forEach(pruned, (ciid) => writer.remove(ciid));
  }
  return ciids;
}
