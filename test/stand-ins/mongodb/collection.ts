import { BSON } from 'mongodb';
import { fail } from './errors.js';
import { equalitiesOf, filtered, isReplacement, sorted, updated } from './query.js';
import { depthOf, hasParallelArrays, keyOf, valuesAt } from './values.js';

export const documentBytesMax = 16 * 1024 * 1024;
const depthMax = 100;
const indexesMax = 64;
const indexFieldsMax = 32;

/** Documents by `_id`. Other indexes speed nothing up, but their rules are enforced. */
export class Collection {
  documents = new Map();
  indexes = [{ spec: { v: 2, key: { _id: 1 }, name: '_id_' }, paths: [], taken: new Set() }];

  find(filter = {}, sort = {}) {
    const { _id } = equalitiesOf(filter);
    const ids = _id === undefined ? filter._id?.$in : [_id];
    const candidates = ids
      ? [...new Set(ids.map(keyOf))].flatMap((key) => this.documents.get(key) ?? [])
      : [...this.documents.values()];
    return sorted(filtered(candidates, filter), sort);
  }

  insert({ _id = new BSON.ObjectId(), ...fields }) {
    if (Array.isArray(_id)) fail('BadValue', "can't use an array for _id");
    if (this.documents.has(keyOf(_id))) duplicate('_id_', _id);
    return this.store({ _id, ...fields });
  }

  upsert(filter, update) {
    const pinned = equalitiesOf(filter);
    const start = isReplacement(update) ? { _id: pinned._id } : updated({}, { $set: pinned });
    return this.insert(updated(start, update, true));
  }

  /** Gives the stored document, which is `old` itself if nothing has changed. */
  update(old, update) {
    const next = updated(old, update);
    if (keyOf(next._id) !== keyOf(old._id)) fail('ImmutableField', "the field '_id' is immutable");
    requireWithinLimits(next);
    const same = Buffer.compare(BSON.serialize(next), BSON.serialize(old)) === 0;
    return same ? old : this.store(next, old);
  }

  delete(document) {
    this.release(document);
    this.documents.delete(keyOf(document._id));
  }

  createIndex(spec) {
    const key = JSON.stringify(spec.key);
    const named = this.indexes.find((index) => index.spec.name === spec.name);
    if (named) {
      const same = JSON.stringify(named.spec.key) === key && !named.spec.unique === !spec.unique;
      return same || fail('IndexKeySpecsConflict', `Another index has the name ${spec.name}`);
    }
    if (this.indexes.some((index) => JSON.stringify(index.spec.key) === key)) {
      fail('IndexOptionsConflict', 'Index already exists with a different name');
    }
    const paths = Object.keys(spec.key).map((name) => name.split('.'));
    if (this.indexes.length >= indexesMax) fail('CannotCreateIndex', 'too many indexes');
    if (paths.length > indexFieldsMax) fail('CannotCreateIndex', 'too many compound keys');
    if (paths.flat().some((name) => name === '' || (name[0] === '$' && name !== '$**'))) {
      fail('CannotCreateIndex', 'Index key contains an illegal field name');
    }
    const index = { spec: { v: 2, ...spec }, paths, taken: new Set() };
    for (const document of this.documents.values()) {
      for (const entry of freeEntries(index, document)) index.taken.add(entry);
    }
    this.indexes.push(index);
  }

  store(document, old) {
    requireWithinLimits(document);
    const entries = this.indexes.map((index) => freeEntries(index, document, old));
    if (old) this.release(old);
    this.indexes.forEach(({ taken }, n) => entries[n].forEach((entry) => taken.add(entry)));
    this.documents.set(keyOf(document._id), document);
    return document;
  }

  release(document) {
    for (const index of this.indexes) {
      for (const entry of uniqueEntries(index, document)) index.taken.delete(entry);
    }
  }
}

function requireWithinLimits(document) {
  if (depthOf(document) > depthMax) fail('Overflow', `more than ${depthMax} levels of nesting`);
  if (BSON.calculateObjectSize(document) > documentBytesMax) {
    fail('BSONObjectTooLarge', `the document is larger than ${documentBytesMax} bytes`);
  }
}

function freeEntries(index, document, old) {
  if (hasParallelArrays(document, index.paths)) {
    fail('CannotIndexParallelArrays', 'cannot index parallel arrays');
  }
  const own = old ? uniqueEntries(index, old) : [];
  const entries = uniqueEntries(index, document);
  const clash = entries.find((entry) => index.taken.has(entry) && !own.includes(entry));
  return clash === undefined ? entries : duplicate(index.spec.name, clash);
}

function uniqueEntries({ spec, paths }, document) {
  if (!spec.unique || filtered([document], spec.partialFilterExpression).length === 0) return [];
  const columns = paths.map((path) => valuesAt(document, path).flat());
  if (spec.sparse && columns.flat().every((value) => value === undefined)) return [];
  const extend = (rows, column) => rows.flatMap((row) => column.map((value) => [...row, value]));
  return columns.reduce(extend, [[]]).map(keyOf);
}

function duplicate(index, key) {
  fail('DuplicateKey', `E11000 duplicate key error index: ${index} dup key: ${key}`);
}
