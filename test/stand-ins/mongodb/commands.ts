import { BSON } from 'mongodb';
import { Collection, documentBytesMax } from './collection.js';
import { errorFields, fail } from './errors.js';
import { aggregated, filtered, isReplacement, projected } from './query.js';
import { keyOf, valuesAt } from './values.js';

const firstBatchDocuments = 101;

/** The data of a standalone server. */
export class Catalog {
  /** By `database.collection`. */
  collections = new Map();
  cursors = new Map();
  lastCursor = 0n;

  run(request) {
    const [name] = Object.keys(request);
    if (!Object.hasOwn(commands, name)) fail('CommandNotFound', `no such command: '${name}'`);
    if (request.txnNumber !== undefined) {
      fail('IllegalOperation', 'Transaction numbers are only allowed on a replica set member');
    }
    if (request.collation && request.collation.locale !== 'simple') {
      fail('CommandNotSupported', 'The stand-in has no collations');
    }
    return commands[name](this, request, `${request.$db}.${request[name]}`);
  }

  /** A missing collection reads as an empty one. */
  readable(namespace) {
    return this.collections.get(namespace) ?? new Collection();
  }

  existing(namespace) {
    return this.collections.get(namespace) ?? fail('NamespaceNotFound', `no ns ${namespace}`);
  }

  writable(namespace) {
    if (!this.collections.has(namespace)) this.add(namespace, new Collection());
    return this.collections.get(namespace);
  }

  add(namespace, collection) {
    const [database] = namespace.split('.');
    const tooLong = Buffer.byteLength(database) >= 64 || Buffer.byteLength(namespace) > 255;
    if (tooLong || /[$\0]|\.$/.test(namespace) || /[/\\ "]/.test(database)) {
      fail('InvalidNamespace', `Invalid namespace: ${namespace}`);
    }
    this.remove(namespace);
    this.collections.set(namespace, collection);
  }

  /** Open cursors die with their collection, also when it is only renamed. */
  remove(namespace) {
    this.collections.delete(namespace);
    for (const [id, cursor] of this.cursors) if (cursor.ns === namespace) this.cursors.delete(id);
  }

  namesIn(database) {
    return [...this.collections.keys()].filter((name) => name.startsWith(`${database}.`));
  }

  openCursor(ns, documents, { batchSize = firstBatchDocuments, singleBatch = false } = {}) {
    const id = ++this.lastCursor;
    this.cursors.set(id, { ns, documents, at: 0 });
    return this.nextBatch(id, 'firstBatch', batchSize, singleBatch);
  }

  nextBatch(id, field, batchSize = Infinity, last = false) {
    const cursor = this.cursors.get(id) ?? fail('CursorNotFound', `cursor id ${id} not found`);
    const batch = [];
    for (let bytes = 0; batch.length < batchSize && cursor.at < cursor.documents.length;) {
      bytes += BSON.calculateObjectSize(cursor.documents[cursor.at]) + 8;
      if (bytes > documentBytesMax && batch.length > 0) break;
      batch.push(cursor.documents[cursor.at++]);
    }
    const done = last || cursor.at === cursor.documents.length;
    if (done) this.cursors.delete(id);
    return { cursor: { id: done ? 0n : id, ns: cursor.ns, [field]: batch } };
  }
}

const hello = () => ({
  helloOk: true,
  ismaster: true,
  isWritablePrimary: true,
  maxBsonObjectSize: documentBytesMax,
  maxMessageSizeBytes: 48_000_000,
  maxWriteBatchSize: 100_000,
  logicalSessionTimeoutMinutes: 30,
  localTime: new Date(),
  minWireVersion: 0,
  maxWireVersion: 21,
});

/** Each statement stands alone, and an ordered batch stops at the first that fails. */
function eachStatement(statements, { ordered = true }, result, apply) {
  const writeErrors = [];
  for (const [index, statement] of statements.entries()) {
    try {
      apply(statement, index);
    } catch (error) {
      writeErrors.push({ index, ...errorFields(error) });
      if (ordered) break;
    }
  }
  return writeErrors.length > 0 ? { ...result, writeErrors } : result;
}

const window = (documents, { skip = 0, limit = 0 }) =>
  documents.slice(Number(skip), Number(skip) + (Number(limit) || Infinity));

const commands = {
  hello,
  isMaster: hello,
  ismaster: hello,
  ping: () => ({}),
  endSessions: () => ({}),

  find(catalog, request, ns) {
    const found = window(catalog.readable(ns).find(request.filter, request.sort), request);
    return catalog.openCursor(ns, projected(found, request.projection), request);
  },
  aggregate: (catalog, { pipeline, cursor }, ns) =>
    catalog.openCursor(ns, aggregated(catalog.readable(ns).find(), pipeline), cursor),
  getMore: (catalog, { getMore, batchSize }) =>
    catalog.nextBatch(getMore, 'nextBatch', batchSize || Infinity),
  killCursors: (catalog, { cursors }) => ({
    cursorsKilled: cursors.filter((id) => catalog.cursors.delete(id)),
  }),
  count: (catalog, request, ns) => ({
    n: window(catalog.readable(ns).find(request.query), request).length,
  }),
  distinct(catalog, { key, query }, ns) {
    const documents = catalog.readable(ns).find(query);
    const all = documents.flatMap((document) => valuesAt(document, key.split('.')).flat());
    const present = all.filter((value) => value !== undefined);
    return { values: [...new Map(present.map((value) => [keyOf(value), value])).values()] };
  },

  insert(catalog, request, ns) {
    const [collection, result] = [catalog.writable(ns), { n: 0 }];
    return eachStatement(request.documents, request, result, (document) => {
      collection.insert(document);
      result.n++;
    });
  },
  update(catalog, request, ns) {
    const result = { n: 0, nModified: 0, upserted: [] };
    return eachStatement(request.updates, request, result, ({ q, u, upsert, multi }, index) => {
      const collection = upsert ? catalog.writable(ns) : catalog.readable(ns);
      const found = collection.find(q).slice(0, multi ? Infinity : 1);
      for (const old of found) {
        // The server compares a replacement as it was sent, so one without `_id` always differs.
        const lacksId = isReplacement(u) && !('_id' in u);
        if (collection.update(old, u) !== old || lacksId) result.nModified++;
        result.n++;
      }
      if (found.length > 0 || !upsert) return;
      result.upserted.push({ index, _id: collection.upsert(q, u)._id });
      result.n++;
    });
  },
  delete(catalog, request, ns) {
    const [collection, result] = [catalog.readable(ns), { n: 0 }];
    return eachStatement(request.deletes, request, result, ({ q, limit }) => {
      for (const document of window(collection.find(q), { limit })) {
        collection.delete(document);
        result.n++;
      }
    });
  },
  findAndModify(catalog, { query = {}, sort, update, upsert, remove, fields, ...request }, ns) {
    const collection = upsert ? catalog.writable(ns) : catalog.readable(ns);
    const [old] = collection.find(query, sort);
    let next;
    if (old && remove) collection.delete(old);
    else if (old) next = collection.update(old, update);
    else if (upsert) next = collection.upsert(query, update);
    const value = request.new ? next : old;
    return {
      lastErrorObject: { n: old || next ? 1 : 0, updatedExisting: Boolean(old && next) },
      value: value ? projected([value], fields)[0] : null,
    };
  },

  createIndexes(catalog, { indexes }, ns) {
    for (const spec of indexes) catalog.writable(ns).createIndex(spec);
  },
  listIndexes(catalog, { cursor }, ns) {
    const specs = catalog.existing(ns).indexes.map(({ spec }) => spec);
    return catalog.openCursor(ns, specs, cursor);
  },
  dropIndexes(catalog, { index }, ns) {
    const collection = catalog.existing(ns);
    const stays = ({ spec }) => spec.name === '_id_' || (index !== '*' && spec.name !== index);
    if (index !== '*' && collection.indexes.every(stays)) fail('IndexNotFound', 'index not found');
    collection.indexes = collection.indexes.filter(stays);
  },
  create: (catalog, _, ns) => void catalog.writable(ns),
  drop: (catalog, _, ns) => catalog.remove(ns),
  dropDatabase: (catalog, { $db }) => catalog.namesIn($db).forEach((ns) => catalog.remove(ns)),
  listCollections(catalog, { $db, filter, cursor }) {
    const entry = (ns) => ({ name: ns.slice($db.length + 1), type: 'collection', options: {} });
    const entries = filtered(catalog.namesIn($db).map(entry), filter);
    return catalog.openCursor(`${$db}.$cmd.listCollections`, entries, cursor);
  },
  renameCollection(catalog, { renameCollection: from, to, dropTarget }) {
    const collection = catalog.existing(from);
    if (from === to) fail('IllegalOperation', "Can't rename a collection to itself");
    if (catalog.collections.has(to) && !dropTarget) fail('NamespaceExists', 'target exists');
    catalog.add(to, collection);
    catalog.remove(from);
  },
};
