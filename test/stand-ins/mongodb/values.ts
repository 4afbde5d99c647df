import { BSON } from 'mongodb';

export const isDocument = (value) =>
  typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;

export function mapLeaves(value, change) {
  if (Array.isArray(value)) return value.map((item) => mapLeaves(item, change));
  if (!isDocument(value)) return change(value);
  return Object.fromEntries(Object.entries(value).map(([k, v]) => [k, mapLeaves(v, change)]));
}

/** Keeps each number's BSON type: an int64 is a bigint, and a whole double stays a `Double`. */
export function decode(bytes) {
  return mapLeaves(BSON.deserialize(bytes, { promoteValues: false, bsonRegExp: true }), (value) => {
    switch (value?._bsontype) {
      case 'Int32':
        return value.value;
      case 'Double':
        return Number.isInteger(value.value) ? value : value.value;
      case 'Long':
        return value.toBigInt();
      case 'BSONRegExp':
        return new RegExp(value.pattern, value.options.replace(/[^ims]/g, ''));
      default:
        return value;
    }
  });
}

export const numberOf = (value) => (value instanceof BSON.Double ? value.value : value);

export function typeOf(value) {
  if (value === null || value === undefined) return 'null';
  if (typeof value === 'number') return value === (value | 0) ? 'int' : 'double';
  if (typeof value === 'bigint') return 'long';
  if (typeof value === 'string') return 'string';
  if (typeof value === 'boolean') return 'bool';
  if (Array.isArray(value)) return 'array';
  if (value instanceof BSON.Double) return 'double';
  if (value instanceof BSON.Binary) return 'binData';
  if (value instanceof BSON.ObjectId) return 'objectId';
  if (value instanceof Date) return 'date';
  if (isDocument(value)) return 'object';
  throw new Error(`The stand-in cannot compare a ${value.constructor.name}`);
}

const order = 'null number string object array binData objectId bool date'.split(' ');
const numeric = new Set(['int', 'long', 'double']);

/** Values of one bracket compare with each other. Brackets have a fixed order. */
export function bracketOf(value) {
  const type = typeOf(value);
  return numeric.has(type) ? 'number' : type;
}

const plainOrder = (a, b) => (a < b ? -1 : a > b ? 1 : 0);

/** MongoDB's order. mingo's differs for strings, 64-bit integers, binary data and missing fields. */
export function compare(a, b) {
  const [bracket, other] = [bracketOf(a), bracketOf(b)];
  if (bracket !== other) return order.indexOf(bracket) - order.indexOf(other);
  switch (bracket) {
    case 'null':
      return 0;
    case 'number': {
      const [x, y] = [numberOf(a), numberOf(b)];
      return plainOrder(x, y) || Number.isNaN(y) - Number.isNaN(x);
    }
    case 'string':
      return compareAsUtf8(a, b);
    case 'object':
      return compare(fieldsOf(a), fieldsOf(b));
    case 'array':
      for (let at = 0; at < Math.min(a.length, b.length); at++) {
        const difference = compare(a[at], b[at]);
        if (difference) return difference;
      }
      return a.length - b.length;
    case 'binData':
      return (
        a.length() - b.length() || a.sub_type - b.sub_type || Buffer.compare(a.value(), b.value())
      );
    case 'objectId':
      return plainOrder(a.toHexString(), b.toHexString());
    default:
      return plainOrder(+a, +b);
  }
}

const fieldsOf = (document) =>
  Object.entries(document).map(([name, value]) => [order.indexOf(bracketOf(value)), name, value]);

function compareAsUtf8(a, b) {
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

/** Equal for values that compare as equal. */
export const keyOf = (value) =>
  JSON.stringify(
    mapLeaves(value, (leaf) => {
      const bracket = bracketOf(leaf);
      if (bracket === 'number') {
        const number = numberOf(leaf);
        return `number ${Number.isInteger(number) ? BigInt(number) : number}`;
      }
      return `${bracket} ${JSON.stringify(leaf ?? null)}`;
    }),
  );

/** What a dotted path reaches, through any arrays on the way. A missing field is `undefined`. */
export function valuesAt(value, [name, ...rest]) {
  if (name === undefined) return [value];
  if (Array.isArray(value)) {
    if (/^\d+$/.test(name)) return valuesAt(value[name], rest);
    const found = value.filter(isDocument).flatMap((item) => valuesAt(item, [name, ...rest]));
    return found.length > 0 ? found : [undefined];
  }
  return isDocument(value) && Object.hasOwn(value, name)
    ? valuesAt(value[name], rest)
    : [undefined];
}

/** Whether two of the paths lead into different arrays, which no index or sort can combine. */
export function hasParallelArrays(document, paths) {
  const arrays = new Set();
  for (const path of paths) {
    let value = document;
    for (const name of path) if (!Array.isArray(value)) value = value?.[name];
    if (Array.isArray(value)) arrays.add(value);
  }
  return arrays.size > 1;
}

export function depthOf(value) {
  if (!Array.isArray(value) && !isDocument(value)) return 0;
  return 1 + Object.values(value).reduce((deepest, item) => Math.max(deepest, depthOf(item)), 0);
}
