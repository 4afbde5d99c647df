import { type Collection, MongoBulkWriteError } from 'mongodb';
import { type Entities, entitiesOf } from '../../src/domain/entities/entities.js';
import { stringifyJson } from '../../src/domain/json.js';
import { Lens } from '../../src/domain/layers/lens.js';
import type { Row, Snapshot } from '../../src/domain/snapshot/snapshot.js';
import type { Work } from '../../src/domain/work.js';
import { cooperate } from '../../src/platform/cooperate.js';
import { version } from '../../src/platform/package-info.js';
import { type EntityDocument, documentOf } from './documents.js';
import { collectionName, digest, format } from './layout.js';
import type { Projected } from './store.js';

/** A collection as it should be at one position. */
export interface Target {
  readonly projected: Projected;
  readonly entities: Entities;
}

const rowsInBatch = 1000;
const bytesInBatch = 4 * 1024 * 1024;
const duplicateKey = 11000;

export function targetsAt(snapshot: Snapshot): Target[] {
  const { definitions } = snapshot;
  return [...definitions.all('view')].flatMap(([view, { layers, traits }]) => {
    const lens = new Lens(snapshot, layers);
    const generators = lens.plan.stages.map(({ id, layer }) => [
      layer,
      definitions.get('generator', id),
    ]);
    return traits
      .flatMap((id) => definitions.trait(id) ?? [])
      .map((trait) => {
        // Another release may run the same template to another result.
        const basis = [format, version, layers, generators, trait.attributes, trait.relations];
        const fingerprint = digest(stringifyJson(basis));
        return {
          projected: { name: collectionName(view, trait.id), layers, trait: trait.id, fingerprint },
          entities: entitiesOf(lens, trait),
        };
      });
  });
}

interface Batch {
  readonly present: EntityDocument[];
  readonly absent: string[];
}

function* nextBatch(entities: Entities, rows: Iterator<Row>): Work<Batch | undefined> {
  const { snapshot } = entities.lens;
  const batch: Batch = { present: [], absent: [] };
  let [count, size] = [0, 0];
  for (; count < rowsInBatch && size < bytesInBatch; count++) {
    const step = rows.next();
    if (step.done) break;
    const row = step.value;
    if (snapshot.status(row) !== 'purged' && entities.has(row)) {
      const { document, bytes } = documentOf(entities, row);
      batch.present.push(document);
      size += bytes;
    } else {
      batch.absent.push(snapshot.ciidOf(row));
    }
    yield;
  }
  return count > 0 ? batch : undefined;
}

/** Makes each batch while MongoDB takes in the one before. No write outlives the call. */
async function writeBatches(
  entities: Entities,
  rows: Iterable<Row>,
  signal: AbortSignal,
  write: (batch: Batch) => Promise<void>,
): Promise<void> {
  const iterator = rows[Symbol.iterator]();
  for (let writing = Promise.resolve(); ;) {
    const making = cooperate(nextBatch(entities, iterator), signal);
    await Promise.allSettled([writing, making]);
    await writing;
    const batch = await making;
    signal.throwIfAborted();
    if (!batch) return;
    writing = write(batch);
  }
}

/** Fills a new collection. */
export function fill(
  collection: Collection<EntityDocument>,
  entities: Entities,
  rows: Iterable<Row>,
  signal: AbortSignal,
): Promise<void> {
  return writeBatches(entities, rows, signal, async ({ present }) => {
    if (present.length > 0) await collection.insertMany(present, { ordered: false });
  });
}

/** Brings the documents of some rows in line. A repeat does no harm, and a newer document stays. */
export function update(
  collection: Collection<EntityDocument>,
  entities: Entities,
  rows: Iterable<Row>,
  signal: AbortSignal,
): Promise<void> {
  const position = { $lte: entities.lens.snapshot.position };
  return writeBatches(entities, rows, signal, async ({ present, absent }) => {
    const operations = [
      ...present.map(({ _id, ...replacement }) => ({
        replaceOne: { filter: { _id, position }, replacement, upsert: true },
      })),
      ...(absent.length > 0
        ? [{ deleteMany: { filter: { _id: { $in: absent }, position } } }]
        : []),
    ];
    await collection.bulkWrite(operations, { ordered: false }).catch((error: unknown) => {
      if (!metOnlyNewerDocuments(error)) throw error;
    });
  });
}

/** Where the filter misses a newer document, the upsert runs into its `_id`. */
function metOnlyNewerDocuments(error: unknown): boolean {
  if (!(error instanceof MongoBulkWriteError) || error.result.getWriteConcernError()) return false;
  const failures = [error.writeErrors].flat();
  return (
    error.code === duplicateKey &&
    failures.length > 0 &&
    failures.every(({ code }) => code === duplicateKey)
  );
}
