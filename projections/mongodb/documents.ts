import { BSON, Double } from 'mongodb';
import type { TraitAttribute } from '../../src/domain/definitions/types.js';
import type { Entities } from '../../src/domain/entities/entities.js';
import { entityTag } from '../../src/domain/entities/items.js';
import type { CiStatus, Row } from '../../src/domain/snapshot/snapshot.js';
import { toUtc } from '../../src/domain/time.js';
import { equalTexts, orderText } from '../../src/domain/values/format-keys.js';
import { mapTexts } from '../../src/domain/values/formats.js';
import {
  type Scalar,
  type Value,
  type ValueType,
  isArrayValue,
  itemsOf,
  makeValue,
  typeOf,
} from '../../src/domain/values/value.js';
import { fromExact, toExact } from '../../src/log/codec/exact.js';
import { equalKey, itemKeys, orderKey, sortKey } from './keys.js';
import { type Keys, fieldName, isSingle, keyedAttributes, keysName } from './layout.js';

/** One entity. The fields that start with an underscore, other than `_id`, are for reader nodes. */
export interface EntityDocument {
  readonly _id: string;
  readonly status: CiStatus;
  readonly position: number;
  /** In place of all that follows, if that would not fit a document. */
  readonly tooLarge?: true;
  readonly entity?: Readonly<Record<string, unknown>>;
  readonly _content?: string;
  readonly _etag?: string;
  readonly _keys?: Readonly<Record<string, Keys>>;
}

/** An entity exactly as the timeline has it, in the order of its trait's fields. */
export interface Content {
  readonly values: readonly (Value | undefined)[];
  readonly related: readonly (readonly string[])[];
}

/** @limit Cluster mode | One document | {MB}. A text is stored three or four times in it. */
const documentBytesMax = 15 * 1024 * 1024;

export interface Sized {
  readonly document: EntityDocument;
  readonly bytes: number;
}

export function documentOf(entities: Entities, row: Row): Sized {
  const { trait, lens } = entities;
  const { snapshot } = lens;
  const values = trait.attributes.map((attribute) => entities.reader(attribute)(row));
  const related = trait.relations.map((relation) =>
    entities.related(row, relation).map((other) => snapshot.ciidOf(other)),
  );
  const head = {
    _id: snapshot.ciidOf(row),
    status: snapshot.status(row),
    position: snapshot.position,
  };
  const shown = [...values.map(toBson), ...related];
  const keyed = [...values, head._id];
  const document: EntityDocument = {
    ...head,
    entity: Object.fromEntries(
      [...trait.attributes, ...trait.relations].map(({ identifier }, index) => [
        fieldName(identifier),
        shown[index],
      ]),
    ),
    _content: JSON.stringify([toExact(values), related]),
    _etag: entityTag(entities, row),
    _keys: Object.fromEntries(
      keyedAttributes(trait).map((attribute, index) => [
        keysName(index),
        keysOf(attribute, keyed[index]),
      ]),
    ),
  };
  const bytes = BSON.calculateObjectSize(document);
  if (bytes <= documentBytesMax) return { document, bytes };
  return { document: { ...head, tooLarge: true }, bytes: 0 };
}

export function parseContent(text: string): Content {
  const [values, related] = JSON.parse(text) as [unknown[], string[][]];
  return {
    values: values.map((value) => (value === null ? undefined : (fromExact(value) as Value))),
    related,
  };
}

function keysOf(attribute: TraitAttribute, value: Value | undefined): Keys {
  const { format, ignoreCase } = attribute;
  const ordered = format && value ? mapTexts(value, (text) => orderText(format, text)) : value;
  const order = ordered === undefined ? [] : itemKeys(ordered, orderKey);
  const equal =
    value !== undefined && (format ?? ignoreCase)
      ? makeValue(
          'text',
          itemsOf(value).flatMap((item) => equalTexts(attribute, String(item))),
        )
      : value;
  const isEmpty = value === undefined || itemsOf(value).every((item) => item === '');
  return {
    unset: value === undefined ? 1 : 0,
    ...(isEmpty && { empty: true }),
    equal: equal === undefined ? [] : itemKeys(equal, equalKey),
    ...(isSingle(attribute)
      ? { order: order[0] ?? '' }
      : { order, sort: ordered === undefined ? '' : sortKey(ordered) }),
  };
}

function toBson(value: Value | undefined): unknown {
  if (value === undefined) return null;
  const items = itemsOf(value).map((item) => itemToBson(item, typeOf(value)));
  return isArrayValue(value) ? items : items[0];
}

function itemToBson(item: Scalar, type: ValueType): unknown {
  if (type === 'integer') return BigInt(item);
  if (type === 'double') return new Double(Number(item));
  return type === 'datetime' ? new Date(`${toUtc(String(item)).slice(0, 23)}Z`) : item;
}
