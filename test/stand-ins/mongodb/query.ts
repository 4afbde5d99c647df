import * as mingo from 'mingo';
import * as queryOperators from 'mingo/operators/query';
import { Query } from 'mingo/query';
import { BSON } from 'mongodb';
import { fail } from './errors.js';
import * as values from './values.js';

const { bracketOf, compare, isDocument, mapLeaves, numberOf, typeOf, valuesAt } = values;
const sortKeysMax = 32;

// mingo turns every query into JSON for its error messages, which a bigint does not survive.
const box = (query) =>
  mapLeaves(query, (leaf) => (typeof leaf === 'bigint' ? BSON.Long.fromBigInt(leaf) : leaf));
const unbox = (operand) =>
  mapLeaves(operand, (leaf) => (leaf instanceof BSON.Long ? leaf.toBigInt() : leaf));

/** An operator that holds if the field, or any item of it, passes. */
const anyValue = (passes) => (selector, boxed) => {
  const operand = unbox(boxed);
  const path = selector.split('.');
  return (document) =>
    valuesAt(document, path).some(
      (value) =>
        passes(value, operand) ||
        (Array.isArray(value) && value.some((item) => passes(item, operand))),
    );
};

const negated = (operator) => (selector, operand) => {
  const holds = operator(selector, operand);
  return (document) => !holds(document);
};

const ranged = (holds) =>
  anyValue((value, bound) => bracketOf(value) === bracketOf(bound) && holds(compare(value, bound)));

const matches = (value, operand) =>
  operand instanceof RegExp
    ? typeof value === 'string' && operand.test(value)
    : compare(value, operand) === 0;

/** The server matches by code point. It also takes escapes that the `u` flag does not. */
function byCodePoint(pattern) {
  try {
    return new RegExp(pattern.source, `${pattern.flags}u`);
  } catch {
    return pattern;
  }
}

const $eq = anyValue(matches);
const $in = anyValue((value, list) => list.some((operand) => matches(value, operand)));

// mingo reads the query, and brings the logical, array and existence operators.
const options = {
  scriptEnabled: false,
  context: mingo.Context.init({
    query: {
      ...queryOperators,
      $eq,
      $in,
      $all: (selector, list) => {
        const conditions = list.map((one) => ({ [selector]: one }));
        const query = new Query({ $and: conditions }, options);
        return (document) => list.length > 0 && query.test(document);
      },
      $ne: negated($eq),
      $nin: negated($in),
      $lt: ranged((order) => order < 0),
      $lte: ranged((order) => order <= 0),
      $gt: ranged((order) => order > 0),
      $gte: ranged((order) => order >= 0),
      $regex: (selector, pattern) => $eq(selector, byCodePoint(pattern)),
      $type: anyValue((value, wanted) =>
        [wanted].flat().some((type) => {
          if (typeof type !== 'string') fail('BadValue', 'The stand-in takes $type by name only');
          return value !== undefined && (type === typeOf(value) || type === bracketOf(value));
        }),
      ),
    },
  }),
};

export function filtered(documents, filter = {}) {
  // The Query of mingo's main module would prefer its own operators to these.
  const query = new Query(box(filter), options);
  return documents.filter((document) => query.test(document));
}

let sorts = 0;

export function sorted(documents, sort = {}) {
  const keys = Object.entries(sort).map(([name, sign]) => [name.split('.'), Number(sign)]);
  if (keys.length === 0) return documents;
  if (keys.length > sortKeysMax) fail('BadValue', 'too many compound keys');
  const paths = keys.map(([path]) => path);
  const rows = documents.map((document) => {
    if (values.hasParallelArrays(document, paths)) {
      fail('BadValue', 'cannot sort with keys that are parallel arrays');
    }
    // An array sorts by the item that would come first.
    const cells = keys.map(([path, sign]) => {
      const items = valuesAt(document, path).flat();
      return items.sort((a, b) => sign * compare(a, b))[0];
    });
    return { document, cells };
  });
  // The server keeps no order among ties, so nothing may come to rely on one.
  if (sorts++ % 2) rows.reverse();
  const byKeys = (a, b) =>
    keys.reduce((order, [, sign], n) => order || sign * compare(a.cells[n], b.cells[n]), 0);
  return rows.sort(byKeys).map(({ document }) => document);
}

const copyOf = (document) => mapLeaves(document, (leaf) => leaf);

export function projected(documents, projection = {}) {
  if (Object.keys(projection).length === 0) return documents;
  return mingo.aggregate(documents.map(copyOf), [{ $project: projection }], options);
}

/** mingo computes with plain numbers only. */
const computable = (value) =>
  mapLeaves(value, (leaf) =>
    typeof leaf === 'bigint' && Number.isSafeInteger(Number(leaf)) ? Number(leaf) : numberOf(leaf),
  );

export function aggregated(documents, pipeline) {
  return pipeline.reduce((input, stage) => {
    if (stage.$match) return filtered(input, stage.$match);
    if (stage.$sort) return sorted(input, stage.$sort);
    if (stage.$project) return projected(input, stage.$project);
    if (stage.$skip !== undefined) return input.slice(Number(stage.$skip));
    if (stage.$limit !== undefined) return input.slice(0, Number(stage.$limit));
    if (stage.$count) return input.length > 0 ? [{ [stage.$count]: input.length }] : [];
    if (stage.$facet) {
      const facets = Object.entries(stage.$facet);
      return [Object.fromEntries(facets.map(([name, inner]) => [name, aggregated(input, inner)]))];
    }
    return mingo.aggregate(computable(input), [computable(stage)], options);
  }, documents);
}

const isOperators = (value) => isDocument(value) && Object.keys(value)[0]?.startsWith('$');

export const isReplacement = (update) => !Array.isArray(update) && !isOperators(update);

/** The fields that a filter pins to one value, which an upsert starts from. */
export function equalitiesOf({ $and = [], ...filter }) {
  const pinned = Object.entries(filter)
    .map(([name, value]) => [name, isOperators(value) ? value.$eq : value])
    .filter(
      ([name, value]) => name[0] !== '$' && value !== undefined && !(value instanceof RegExp),
    );
  return Object.assign(Object.fromEntries(pinned), ...$and.map(equalitiesOf));
}

function sum(a, b) {
  if (bracketOf(a) !== 'number') fail('TypeMismatch', 'Cannot apply $inc to a non-numeric value');
  const types = [typeOf(a), typeOf(b)];
  if (types.includes('double')) return new BSON.Double(Number(a) + Number(b));
  const total = BigInt(a) + BigInt(b);
  return types.includes('long') || BigInt.asIntN(32, total) !== total ? total : Number(total);
}

/** The document after an update, as a copy. */
export function updated(document, update, inserting = false) {
  if (Array.isArray(update)) return aggregated([document], update)[0];
  if (isReplacement(update)) return { _id: document._id, ...update };
  const { $set, $setOnInsert, $inc = {}, $min = {}, $max = {}, ...others } = update;
  const fields = { ...$set, ...(inserting && $setOnInsert) };
  const combine = (operands, next) => {
    for (const [name, operand] of Object.entries(operands)) {
      const [old] = valuesAt(document, name.split('.'));
      fields[name] = old === undefined ? operand : next(old, operand);
    }
  };
  combine($inc, sum);
  combine($min, (old, operand) => (compare(operand, old) < 0 ? operand : old));
  combine($max, (old, operand) => (compare(operand, old) > 0 ? operand : old));
  const { _id = document._id, ...assigned } = fields;
  const copy = { _id, ...copyOf(document) };
  copy._id = _id;
  for (const [name, value] of Object.entries(assigned)) assign(copy, name.split('.'), value);
  if (Object.keys(others).length > 0) mingo.update(copy, others, [], {}, { queryOptions: options });
  return copy;
}

/** mingo's $set skips a value that it takes for equal, which would keep the old BSON type. */
function assign(target, [name, ...rest], value) {
  if (!Array.isArray(target) && !isDocument(target)) {
    fail('BadValue', `Cannot create field '${name}' in a value that is not a document`);
  }
  if (!Object.hasOwn(target, name)) {
    const field = { value: {}, enumerable: true, writable: true, configurable: true };
    Object.defineProperty(target, name, field);
  }
  if (rest.length === 0) target[name] = value;
  else assign(target[name], rest, value);
}
