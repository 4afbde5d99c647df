import { randomUUID } from 'node:crypto';
import type { Audit, EventPlace } from '../../../projections/audit/audit.js';
import type { Actor } from '../../domain/actor.js';
import { decideDefinitions } from '../../domain/definitions/decide.js';
import type { Transition } from '../../domain/events.js';
import { isRecord } from '../../domain/json.js';
import { decideTransition } from '../../domain/life-cycle.js';
import { limits } from '../../domain/limits.js';
import { inOperation } from '../../domain/objects/built-in.js';
import { asId, resolve } from '../../domain/objects/catalogue.js';
import {
  type NewObject,
  type ObjectFields,
  createObject,
  writeObject,
} from '../../domain/objects/decide-object.js';
import { attributeOf, objectTraitId } from '../../domain/objects/object-trait.js';
import { Objects, defaultLayers, objectsLayer } from '../../domain/objects/objects.js';
import { refuse } from '../../domain/refusal.js';
import { type Row, layersHolding } from '../../domain/snapshot/snapshot.js';
import { formatMicros } from '../../domain/time.js';
import { type Work, forEach } from '../../domain/work.js';
import type { Draft } from '../../domain/writes/draft.js';
import { warnOfHidden } from '../../domain/writes/hidden.js';
import { Answer } from '../../read/listing.js';
import type { Read, Reads } from '../../read/reads.js';
import type { ObjectEntry } from './entries.js';
import type { RecordWrite } from './messages.js';
import { type Resolvers, anyId, readRequest, unusedConstant } from './normalise.js';
import { type Records, admits } from './records.js';
import { CreateObjectRequest, ReadObjectRequest, UpdateObjectRequest } from './requests/objects.js';

/** Objects: the CIs that have the core trait. */
export class ObjectRecords implements Records {
  constructor(
    private readonly reads: Reads,
    private readonly audit: Audit,
  ) {}

  *create(draft: Draft, write: RecordWrite, request: unknown) {
    const writeLayer = namedLayer(write) ?? (yield* defaultLayer(draft));
    draft.requireWritable(writeLayer);
    const objects = yield* objectsIn(draft, write);
    const fields = readRequest<NewObject>(CreateObjectRequest, request, {
      ...references(draft),
      constant: unusedConstant(yield* objects.constants()),
    });
    const ciid = randomUUID();
    return { id: yield* createObject(draft, { objects, writeLayer }, ciid, fields), ciid };
  }

  *update(draft: Draft, write: RecordWrite, request: unknown) {
    const objects = yield* objectsIn(draft, write);
    const { snapshot, layers } = objects.lens;
    const row = objects.find(asId(isRecord(request) && request.id) ?? 0);
    const holding = row === undefined ? undefined : layersHolding(snapshot, row);
    const writeLayer = namedLayer(write) ?? layers.find((layer) => holding?.has(layer));
    if (writeLayer !== undefined) draft.requireWritable(writeLayer);
    const { id, ...fields } = readRequest<ObjectFields & { id: number }>(
      UpdateObjectRequest,
      request,
      references(draft),
    );
    const ciid = snapshot.ciidOf(objects.require(id));
    yield* writeObject(draft, { objects, writeLayer: writeLayer ?? objectsLayer }, ciid, fields);
    // The pipeline warns only where the request names its layers.
    if (!write.layers) yield* warnOfHidden(draft, yield* draft.netEvents(), layers);
    return { id, ciid };
  }

  *rank(draft: Draft, write: RecordWrite, id: number, transition: Transition) {
    if (transition === 'purge') draft.actor.requireManagement();
    const objects = yield* objectsIn(draft, write);
    const ciid = objects.lens.snapshot.ciidOf(objects.require(id));
    yield* decideTransition(draft, ciid, transition);
    return { id, ciid };
  }

  *read(read: Read, request: unknown) {
    const snapshot = this.reads.snapshot(read);
    const layers = read.layers ?? defaultLayers(read.actor, snapshot.definitions);
    const objects = yield* Objects.of(this.reads.lens({ ...read, layers }, snapshot));
    const { ids, status } = readRequest<ReadObjectRequest>(ReadObjectRequest, request);
    const found = ids?.length
      ? [...new Set(ids)].flatMap((id) => objects.find(id) ?? [])
      : yield* objects.all();
    const rows: Row[] = [];
    yield* forEach(found, (row) => {
      if (admits(status, objects.status(row))) rows.push(row);
    });
    if (rows.length > limits.pageItems) {
      const message = `${rows.length} objects are more than one answer holds. Name ids, or page through /entities/${objectTraitId}.`;
      throw refuse('too-large', 'limit.exceeded', 'ids', message);
    }
    const entries: ObjectEntry[] = [];
    for (const row of rows) {
      entries.push(yield* this.entryOf(objects, row, read.actor));
      yield;
    }
    return new Answer(snapshot.position, entries);
  }

  /** Who and when come from the log, so they cannot be forged, and any way of writing counts. */
  private *entryOf(objects: Objects, row: Row, actor: Actor): Work<ObjectEntry> {
    const { snapshot, layers } = objects.lens;
    const ciid = snapshot.ciidOf(row);
    const history = (attribute?: string) =>
      this.audit.history(ciid, { actor, layers }, snapshot.position, attribute);
    const ofId = yield* history(attributeOf('id'));
    const created = this.stampOf(ofId.slice(Math.max(0, ofId.count - 1), ofId.count));
    const updated = this.stampOf((yield* history()).slice(0, 1));
    const object = objects.read(row);
    return {
      id: object.id,
      ciid,
      title: object.title,
      objectType: object.objectType,
      constant: object.constant,
      description: object.description,
      imageUrl: object.image,
      status: objects.status(row),
      sysid: object.sysid,
      cmdbStatus: object.cmdbStatus ?? inOperation,
      category: object.category,
      purpose: object.purpose,
      created: created.time,
      createdBy: created.actor,
      createdById: created.actorId,
      updated: updated.time,
      updatedBy: updated.actor,
      updatedById: updated.actorId,
      owner: created.actor,
      undeletable: object.undeletable ?? false,
    };
  }

  private stampOf([place]: Iterable<EventPlace>) {
    const header = place && this.audit.header(place.position);
    return {
      time: formatMicros(header?.time ?? 0),
      actor: header?.actor ?? '',
      actorId: header?.actorId ?? null,
    };
  }
}

const namedLayer = ({ writeLayer, layers }: RecordWrite) => writeLayer ?? layers?.[0];

function* objectsIn(draft: Draft, { layers }: RecordWrite): Work<Objects> {
  const lens = yield* draft.lens(layers ?? defaultLayers(draft.actor, draft.definitions));
  return yield* Objects.of(lens);
}

/** A manager's first object brings the layer with it. */
function* defaultLayer(draft: Draft): Work<string> {
  if (draft.actor.manages && !draft.definitions.layer(objectsLayer)) {
    const definition = { description: 'Objects whose requests name no layer' };
    yield* decideDefinitions(draft, [{ kind: 'layer', id: objectsLayer, definition }]);
  }
  return objectsLayer;
}

const references = ({ definitions }: Draft): Resolvers => ({
  objectType: (given) => resolve('objectType', given, definitions),
  cmdbStatus: (given) => resolve('cmdbStatus', given, definitions),
  category: anyId,
  purpose: anyId,
});
