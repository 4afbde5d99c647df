import type { Document } from 'mongodb';
import type { Content } from '../../../projections/mongodb/documents.js';
import { classOf, equalKey, orderKey } from '../../../projections/mongodb/keys.js';
import {
  entityPath,
  isSingle,
  keyPath,
  keyedAttributes,
} from '../../../projections/mongodb/layout.js';
import type { TraitAttribute } from '../../domain/definitions/types.js';
import { equalTextsOf, rangesOf } from '../../domain/filters/by-value.js';
import { type FieldFilter, compileFieldTest, instantKeyOf } from '../../domain/filters/evaluate.js';
import { type Field, type Filter, type Operator, allOf } from '../../domain/filters/filter.js';
import { ciidField } from '../../domain/filters/scope.js';
import { fullText } from '../../domain/filters/search.js';
import { quote } from '../../domain/refusal.js';
import type { Trait } from '../../domain/traits/trait.js';
import { type KeyRange, Subnet } from '../../domain/values/format-keys.js';
import { type Scalar, type Value, isTextType } from '../../domain/values/value.js';
import { askFullNode } from './refusals.js';

export interface Candidate extends Content {
  readonly ciid: string;
}

/**
 * A filter for MongoDB. Patterns are not sent there, as its engine backtracks and differs from RE2.
 * With one, `most` finds too much, and the full node's own tests decide on each document.
 */
export interface Translation {
  /** Finds every entity that passes. */
  readonly most: Document;
  /** Finds only entities that pass. The same object as `most` if the translation is exact. */
  readonly least: Document;
  readonly test: (candidate: Candidate) => boolean;
}

/** Gives the entities of another trait that pass a filter. */
export type Resolve = (trait: string, filter: Filter) => Promise<ReadonlySet<string>>;

export const isExact = ({ most, least }: Translation): boolean => most === least;

const all: Document = {};
const none: Document = { _id: { $in: [] } };

export async function translate(
  filter: Filter,
  trait: Trait,
  resolve: Resolve,
): Promise<Translation> {
  switch (filter.kind) {
    case 'and':
    case 'or': {
      const parts: Translation[] = [];
      for (const each of filter.of) parts.push(await translate(each, trait, resolve));
      return joined(filter.kind, parts);
    }
    case 'not': {
      const inner = await translate(filter.of, trait, resolve);
      const most = { $nor: [inner.least] };
      const least = isExact(inner) ? most : { $nor: [inner.most] };
      return { most, least, test: (candidate) => !inner.test(candidate) };
    }
    case 'text':
      return { most: all, least: none, test: textTest(filter.query, trait) };
    case 'related':
      return related(filter, trait, resolve);
    case 'trait':
    case 'relatedCount':
      throw askFullNode('answer this kind of filter');
    default:
      return onField(filter, trait);
  }
}

/** The place of a field among `keyedAttributes`. */
export function indexOfField({ attributes }: Trait, field: Field): number {
  if (field === ciidField) return attributes.length;
  return attributes.findIndex(({ identifier }) => identifier === field.label);
}

function joined(kind: 'and' | 'or', parts: readonly Translation[]): Translation {
  const ofNothing = kind === 'and' ? all : none;
  const join = (queries: Document[]) =>
    queries.length > 0 ? { [`$${kind}`]: queries } : ofNothing;
  const most = join(parts.map((part) => part.most));
  return {
    most,
    least: parts.every(isExact) ? most : join(parts.map((part) => part.least)),
    test: (candidate) => parts[kind === 'and' ? 'every' : 'some'](({ test }) => test(candidate)),
  };
}

function textTest(query: string, { attributes }: Trait): Translation['test'] {
  let current: Candidate['values'] = [];
  const formatted = attributes.flatMap(({ format }, index) =>
    format ? { format, read: () => current[index] } : [],
  );
  const test = fullText(query, () => current, formatted);
  return ({ values }) => {
    current = values;
    return test(0);
  };
}

function valueTest(filter: FieldFilter): (value: Value | undefined) => boolean {
  let current: Value | undefined;
  const test = compileFieldTest(filter, () => current);
  return (value) => {
    current = value;
    return test(0);
  };
}

function onField(filter: FieldFilter, trait: Trait): Translation {
  const index = indexOfField(trait, filter.field);
  const attribute = keyedAttributes(trait)[index] as TraitAttribute;
  const isCiid = filter.field === ciidField;
  const passes = valueTest(filter);
  const test = ({ ciid, values }: Candidate) => passes(isCiid ? ciid : values[index]);
  const exactly = (query: Document) => ({ most: query, least: query, test });
  const { format, ignoreCase } = attribute;
  const equalTo = (given: readonly Scalar[]) => {
    const literals = (format ?? ignoreCase) ? equalTextsOf(attribute, given) : given;
    return exactly({ [keyPath(index, 'equal')]: { $in: literals.flatMap(keysBy(equalKey)) } });
  };
  const inRanges = (ranges: readonly Document[]) =>
    exactly(
      ranges.length === 0
        ? none
        : {
            // Naming `unset` lets the index for sorting serve a range too.
            [keyPath(index, 'unset')]: 0,
            $or: ranges.map((range) => ({
              [keyPath(index, 'order')]: isSingle(attribute) ? range : { $elemMatch: range },
            })),
          },
    );
  const isSet = { [keyPath(index, 'unset')]: 0 };
  switch (filter.kind) {
    case 'set':
      return exactly(isSet);
    case 'empty':
      return exactly({ [keyPath(index, 'empty')]: true });
    case 'in':
      return equalTo(filter.values);
    case 'compare': {
      const { operator, value } = filter;
      if (operator === '=') return equalTo([value]);
      if (format) return inRanges(rangesOf(format, operator, value).map(byOrderKeys));
      return inRanges(keysBy(orderKey)(value).map((key) => rangeOf(operator, key)));
    }
    case 'within':
      if (!format) return { most: isSet, least: none, test };
      return inRanges(Subnet.parse(filter.subnet)?.ranges.map(byOrderKeys) ?? []);
    case 'like':
    case 'matches': {
      const isText = attribute.type !== undefined && isTextType(attribute.type);
      const word =
        filter.kind === 'like' && isText && !format ? longestWord(filter.pattern) : undefined;
      const path = isCiid ? '_id' : entityPath(attribute.identifier);
      const most = word ? { [path]: { $regex: word, $options: 'i' } } : isSet;
      return { most, least: none, test };
    }
  }
}

/** Every match holds it, and a plain word means the same to every engine. */
function longestWord(pattern: string): string | undefined {
  return pattern.match(/[a-zA-Z0-9_-]+/g)?.sort((a, b) => b.length - a.length)[0];
}

/** A literal that reads as a time meets texts as a text, and datetimes as an instant. */
const keysBy = (keyOf: typeof orderKey) => (literal: Scalar) => {
  const instant = instantKeyOf(literal);
  return instant ? [keyOf(literal), keyOf(instant, true)] : [keyOf(literal)];
};

const byOrderKeys = ({ from, to }: KeyRange): Document => ({
  $gte: orderKey(from),
  $lt: orderKey(to),
});

function rangeOf(operator: Exclude<Operator, '='>, key: string): Document {
  const { $gte, $lt } = classOf(key);
  return {
    '<': { $gte, $lt: key },
    '<=': { $gte, $lte: key },
    '>': { $gt: key, $lt },
    '>=': { $gte: key, $lt },
  }[operator];
}

async function related(
  { direction, predicate, where }: Extract<Filter, { kind: 'related' }>,
  { relations }: Trait,
  resolve: Resolve,
): Promise<Translation> {
  const index = relations.findIndex(
    (each) => each.direction === direction && each.predicate === predicate,
  );
  const identifier = relations[index]?.identifier;
  if (identifier === undefined) throw askFullNode(`follow the predicate ${quote(predicate)}`);
  const path = entityPath(identifier);
  const any = { [`${path}.0`]: { $exists: true } };
  const someRelated = (passes: (ciid: string) => boolean) => (candidate: Candidate) =>
    candidate.related[index]?.some(passes) ?? false;
  const among = (ciids: ReadonlySet<string>) => {
    const query = { [path]: { $in: [...ciids] } };
    return { most: query, least: query, test: someRelated((ciid) => ciids.has(ciid)) };
  };
  if (where.kind === 'and') {
    const [first, ...rest] = where.of;
    if (!first) return { most: any, least: any, test: someRelated(() => true) };
    if (first.kind === 'trait') return among(await resolve(first.id, allOf(...rest)));
  }
  if (!('field' in where) || where.field !== ciidField) {
    throw askFullNode(`filter through ${quote(identifier)} without a trait for its other end`);
  }
  if (where.kind === 'in') return among(new Set(where.values.map(String)));
  if (where.kind === 'compare' && where.operator === '=')
    return among(new Set([String(where.value)]));
  return { most: any, least: none, test: someRelated(valueTest(where)) };
}
